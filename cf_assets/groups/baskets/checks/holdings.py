"""What a basket holds, and how much of it is covered."""

from cf_assets.checks.ranges import COUNT, FINITE, SHARE, SIGNED_DOLLARS, Range, Ranges

RANGES = {
    "basket_holdings": Ranges(
        {
            "listed_quantity quantity": FINITE,
            "split_ratio": Range(0),
            "market_value": SIGNED_DOLLARS,
            "weight": Range(-1, 1),
        },
        blocking=False,
    ),
    "basket_coverage": Ranges(
        {
            "market_value": SIGNED_DOLLARS,
            "n_holdings n_covered n_pays_nothing n_unknown": COUNT,
            "covered_share pays_nothing_share unknown_share": SHARE,
        },
        always=[
            "n_holdings <= n_covered + n_pays_nothing + n_unknown <= n_holdings",
            "1 <= covered_share + pays_nothing_share + unknown_share <= 1",
        ],
        blocking=False,
    ),
}
