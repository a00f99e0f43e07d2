"""A forecast of dividends from the firms up: each payer's next payments, and their sums. See docs/outlook.md.

Days are numbers since 1970. Nothing said on a day depends on a later announcement.
"""

# In months.
HORIZONS = {"quarter": 3, "year": 12}
