"""The list of baskets, and a view of each."""
