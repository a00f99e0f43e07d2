"""The outlook's section of the report."""
