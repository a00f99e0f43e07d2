"""The gate that a delivery passes before it reaches the index and the record."""
