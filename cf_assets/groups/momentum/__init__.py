"""The dividends of momentum portfolios."""
