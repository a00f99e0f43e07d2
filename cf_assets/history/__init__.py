"""Dagster's run history for a home."""
