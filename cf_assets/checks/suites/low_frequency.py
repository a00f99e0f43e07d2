"""Checks on the monthly and annual models."""

from cf_assets.checks.check import Check, between, not_null

_FORECASTS = [
    Check(
        "no_look_ahead",
        "An out-of-sample forecast is known on its own date, and no forecast before it.",
        (*not_null("days_late"), between("days_late", 0), between("days_late_out_of_sample", 0, 0)),
        view="""SELECT source, model, target, timing, date, known_on - date AS days_late,
                if(timing = 'out_of_sample', days_late, NULL) AS days_late_out_of_sample
            FROM checked""",
    ),
    Check(
        "plausible",
        "Each forecast of a year's log growth or return lies between -1 and 1.",
        (*not_null("forecast"), between("forecast", -1, 1)),
        view="SELECT source, model, target, timing, date, forecast FROM checked",
        blocking=False,
    ),
]

CHECKS = {
    "variance_decomposition": [
        Check(
            "shares_sum_to_one",
            "The shares of each decomposition sum to one, and each has a standard error.",
            (*not_null("total"), between("total", 1 - 1e-6, 1 + 1e-6), between("without_error", 0, 0)),
            view="""SELECT source, specification, sample, sum(estimate) AS total,
                    count(*) - count(std_error) AS without_error
                FROM checked WHERE suffix(statistic, '_share') GROUP BY ALL""",
        ),
    ],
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
    "present_value_forecasts": _FORECASTS,
    "kelly_pruitt_forecasts": _FORECASTS,
}
