"""Downloads from Massive, formerly Polygon."""
