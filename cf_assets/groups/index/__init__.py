"""The daily index: each dividend against the same one a year earlier."""
