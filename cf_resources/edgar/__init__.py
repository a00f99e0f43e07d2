"""EDGAR's formats, and how its filers join the firms of other sources."""
