"""Checks on the three-pass filter's forecasts."""

from cf_assets.checks.ranges import COUNT, FINITE, LOG_GROWTH, Range, Ranges
from cf_assets.fitting.markets import FORECAST_CHECKS

CHECKS = {"kelly_pruitt_forecasts": FORECAST_CHECKS}

RANGES = {
    "kelly_pruitt_forecasts": Ranges({"forecast": FINITE, "historical_mean actual": LOG_GROWTH}),
    "kelly_pruitt_fits": Ranges({"r2_in_sample r2_out_of_sample": Range(high=1), "n_obs n_out_of_sample": COUNT}),
}
