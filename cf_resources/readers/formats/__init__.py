"""From a file's bytes to its text or its grid of text cells: CSV, JSON, sheets, filings and the like."""
