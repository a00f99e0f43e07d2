"""The home: its files, its table store, its warehouse, and SQL over them."""
