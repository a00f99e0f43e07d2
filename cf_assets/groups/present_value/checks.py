"""Checks on the present-value fits and their forecasts."""

from math import inf

from cf_assets.checks.check import Check, between
from cf_assets.checks.ranges import COUNT, FINITE, LOG_GROWTH, SHARE, Range, Ranges
from cf_assets.fitting.markets import FORECAST_CHECKS

CHECKS = {
    "present_value_parameters": [
        Check(
            "peak_confirmed",
            "At least two starts reached each fit's highest likelihood.",
            (between("starts_at_best", 2),),
            view="""SELECT source, model, sample, estimate AS starts_at_best
                FROM checked WHERE parameter = 'starts_at_best'""",
            blocking=False,
            finding="Only one start reached the best {model} fit to {source}, {sample}",
            remedy="Raise `present_value.starts`.",
        ),
    ],
    "present_value_forecasts": FORECAST_CHECKS,
}

RANGES = {
    "present_value_forecasts": Ranges({"forecast": FINITE, "historical_mean actual": LOG_GROWTH}),
    "present_value_parameters": Ranges(
        {"std_error": Range(0, inf)},
        always=[
            "0 <= estimate where prefix(parameter, 'sigma')",
            "-1 <= estimate <= 1 where prefix(parameter, 'corr') OR parameter = 'rho'",
            "estimate <= 1 where prefix(parameter, 'r2')",
        ],
        usually=["-1 <= estimate <= 1 where parameter IN ('delta_0', 'gamma_0', 'delta_1', 'gamma_1')"],
    ),
    "fractional_orders": Ranges({"estimate": Range(usual=(-3, 3)), "std_error": Range(0, 100), "bandwidth": COUNT}),
    "long_memory_bootstrap": Ranges(
        {"in_data": FINITE, "p_value": SHARE, "replications": COUNT}, always=["p10 <= p50 <= p90"]
    ),
    "long_memory_draws": Ranges({"replication": COUNT, "value": FINITE}),
}
