"""A module for each layer of tables. Each lists its checks under `CHECKS`."""
