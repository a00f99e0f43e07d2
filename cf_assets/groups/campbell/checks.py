"""Checks on the variance decomposition."""

from cf_assets.checks.check import Check, between, not_null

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
}
