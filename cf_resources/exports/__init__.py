"""Published tables and baskets as files for other programs: Excel, CSV, Parquet and Stata."""
