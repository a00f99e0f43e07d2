"""The papers' regression tables, the user's own, and the forecast contest."""
