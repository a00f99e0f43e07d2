"""Numerics: arrays and frames in, results out."""
