"""A forecast of dividends from the firms up: each payer's next payments, and their sums. docs/outlook.md has the method.

Days are numbers since 1970. Nothing said on a day depends on a later announcement.
"""
