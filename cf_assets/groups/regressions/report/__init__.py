"""Each paper's tables, the user's own, and the contest."""
