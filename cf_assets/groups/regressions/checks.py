"""Checks on the regression tables and the forecast contest."""

from cf_assets.checks.check import Check, between, not_null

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
