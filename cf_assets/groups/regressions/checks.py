"""Checks on the regression tables and the forecast contest."""

from math import inf

from cf_assets.checks.check import Check, between, not_null
from cf_assets.checks.ranges import COUNT, ESTIMATED_GROWTH, FINITE, LOG_GROWTH, NOT_NEGATIVE, SHARE, Range, Ranges

_HUGE = 1e300  # so that infinity fails

CHECKS = {
    "regressions": [
        Check(
            "estimated",
            "Every term has a finite estimate and a positive error, from a regression whose R² is at most 1.",
            (
                *not_null("estimate", "std_error", "r2"),
                between("estimate", -_HUGE, _HUGE),
                between("std_error", 0, _HUGE, strict_min=True),
                between("r2", high=1),
            ),
            view="SELECT table_id, panel, specification, timing, term, estimate, std_error, r2 FROM checked",
        ),
    ],
    "forecast_contest": [
        Check(
            "scored_or_explained",
            "Every comparison has a score, or says what is missing.",
            not_null("result"),
            view="SELECT target, horizon, model, benchmark, coalesce(r2::VARCHAR, missing) AS result FROM checked",
        ),
    ],
}

RANGES = {
    "regressions": Ranges(
        {
            "estimate smoothed_estimate smoothed_t_stat": FINITE,
            "std_error": NOT_NEGATIVE,
            "p_value block_p_value": SHARE,
            "block_f": Range(0, inf),
            "n_obs position": COUNT,
        },
        always=["abs(t_stat - estimate / std_error) <= 0.0001 * (1 + abs(t_stat))", "adjusted_r2 <= r2 <= 1"],
    ),
    "regression_specifications": Ranges({"newey_west_lags position": COUNT}, always=["first_date <= last_date"]),
    "contest_forecasts": Ranges({"forecast": ESTIMATED_GROWTH, "outcome": LOG_GROWTH}, from_record=True),
    "forecast_contest": Ranges(
        {
            "n_forecasts": COUNT,
            "rmse benchmark_rmse": NOT_NEGATIVE,
            "r2": Range(high=1),
            "clark_west": FINITE,
            "p_value margin_p_value": SHARE,
        },
        always=["first_date <= last_date"],
    ),
    "growth_comparisons": Ranges({"value": LOG_GROWTH}),
    "futures_volatility": Ranges({"volatility": Range(0, 100)}),
}
