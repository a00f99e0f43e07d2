"""The baskets' tables. Those that only SQL builds are in sql/baskets."""
