"""The downloads, the raw and reference tables, and how fresh they are."""
