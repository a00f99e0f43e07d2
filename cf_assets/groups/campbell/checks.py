"""Checks on the variance decomposition."""

from cf_assets.checks.check import Check, between, not_null
from cf_assets.checks.ranges import CORRELATION, COUNT, FINITE, NOT_NEGATIVE, SHARE, Range, Ranges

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

RANGES = {
    "variance_decomposition": Ranges(
        {"std_error": NOT_NEGATIVE},
        always=[
            "0 <= estimate <= 1 where statistic IN ('r2', 'joint_p_value')",
            "-1 <= estimate <= 1 where statistic = 'correlation'",
            "0 <= estimate where statistic IN ('cash_flow_share', 'return_share', 'rate_share', 'n_obs')",
        ],
        usually=["-100 <= estimate <= 100 where suffix(statistic, '_share')"],
    ),
    "campbell_horizons": Ranges({"months": COUNT, "variance_ratio": NOT_NEGATIVE, "r2_var r2_past_returns": SHARE}),
    "campbell_news": Ranges(
        {"unexpected_return": Range(-5, 5), "cash_flow_news return_news": Range(usual=(-5, 5))},
        always=["abs(cash_flow_news - return_news - unexpected_return) <= 0.0001"],
    ),
    "campbell_news_on_mu": Ranges(
        {"slope": FINITE, "std_error": NOT_NEGATIVE, "correlation": CORRELATION, "n_obs": COUNT}
    ),
    "campbell_var": Ranges({"estimate": Range(usual=(-1000, 1000)), "std_error": NOT_NEGATIVE}),
    "campbell_monte_carlo": Ranges(
        {"in_data": NOT_NEGATIVE, "empirical_p_value": SHARE, "replications": COUNT},
        always=["in_data <= 1 where suffix(statistic, 'p_value')"],
    ),
}
