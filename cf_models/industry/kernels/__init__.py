"""The industry sampler's compiled loops."""
