"""What the Dagster UI shows of a daily series."""
