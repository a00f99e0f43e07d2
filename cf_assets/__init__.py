"""Dagster definitions, checks, the report and the command line."""
