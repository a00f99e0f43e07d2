"""Regression tables: what is declared, how it is read from the warehouse, and how it is laid out."""
