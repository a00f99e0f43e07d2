"""The market's daily return, given the components."""
