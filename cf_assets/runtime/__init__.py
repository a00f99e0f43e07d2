"""How any table becomes an asset, and what a run holds while it lasts."""

# The module that the UI loads, and the name under which it lists jobs and runs.
CODE_LOCATION = "cf_assets.definitions"
# Dagster, numba and Great Expectations make millions of lasting objects, which the default of 700 keeps rescanning.
OBJECTS_BETWEEN_COLLECTIONS = 50_000
