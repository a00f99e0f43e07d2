"""The industries' linked means, and their response to suspensions."""
