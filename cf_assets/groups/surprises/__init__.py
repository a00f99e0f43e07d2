"""Dividends against analysts' forecasts."""
