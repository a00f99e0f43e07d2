"""From each security's payments to come to a basket's sums and their bands. See docs/baskets.md."""
