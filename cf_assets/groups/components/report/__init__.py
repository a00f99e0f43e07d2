"""The latest reading, and the paper's figures."""
