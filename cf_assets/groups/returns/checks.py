"""The ranges of the return model's inputs and verdicts."""

from cf_assets.checks.ranges import COUNT, ESTIMATED_GROWTH, NOT_NEGATIVE, SHARE, Range, Ranges

RANGES = {
    "return_days": Ranges(
        {
            "log_return": Range(-1, 1),
            "news jump shock": ESTIMATED_GROWTH,
            "volatility expected_volatility": NOT_NEGATIVE,
            "log_variance": Range(-100, 100),
            "n_firms": COUNT,
        },
        always=["surprise_volatility <= volatility"],
    ),
    "return_hypotheses": Ranges({"hypothesis": Range(1, 4), "probability prior_probability": SHARE}),
}
