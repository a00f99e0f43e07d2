"""The firms that stopped paying."""
