"""The gate that each delivery of dividends, share counts, splits and listings passes before it reaches the record."""
