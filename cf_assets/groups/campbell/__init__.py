"""Campbell's variance decomposition."""
