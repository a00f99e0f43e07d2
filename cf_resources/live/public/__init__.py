"""Files that anyone can download, as from French's library, FRED and Cboe."""
