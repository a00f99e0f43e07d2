"""The annual present-value models."""
