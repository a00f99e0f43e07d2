"""How any table becomes an asset, and what a run holds while it lasts."""

# The module that the UI loads, and the name under which it lists jobs and runs.
CODE_LOCATION = "cf_assets.definitions"
