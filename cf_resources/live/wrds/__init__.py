"""Wharton Research Data Services, over PostgreSQL."""
