"""Downloads from the SEC's EDGAR. Its formats are in `cf_resources.edgar`."""
