"""A module for each source that the demo supplies, with a `write(market, folder)`."""
