"""Checks on the present-value fits and their forecasts."""

from cf_assets.checks.check import Check, between
from cf_assets.fitting.markets import FORECAST_CHECKS

CHECKS = {
    "present_value_parameters": [
        Check(
            "peak_confirmed",
            "At least two starts reached each fit's highest likelihood. If not, raise `present_value.starts`.",
            (between("starts_at_best", 2),),
            view="""SELECT source, model, sample, estimate AS starts_at_best
                FROM checked WHERE parameter = 'starts_at_best'""",
            blocking=False,
        ),
    ],
    "present_value_forecasts": FORECAST_CHECKS,
}
