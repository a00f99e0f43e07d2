"""Checks on the three-pass filter's forecasts."""

from cf_assets.fitting.markets import FORECAST_CHECKS

CHECKS = {"kelly_pruitt_forecasts": FORECAST_CHECKS}
