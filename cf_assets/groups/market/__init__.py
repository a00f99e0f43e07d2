"""The market's returns and dividends, French's portfolios, and macro series."""
