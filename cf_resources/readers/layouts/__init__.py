"""A module for each vendor. Each lists its layouts under `LAYOUTS`."""
