"""Checks on the momentum portfolios' inputs and on their models."""

from cf_assets.checks.check import Check, between, converged

CHECKS = {
    "momentum_stocks": [
        Check(
            "returns_match_prices",
            "At least 80% of price returns are within 0.01 of the month's change in price, as monthly decimals are.",
            (between("agreeing_share", 0.8),),
            view="""WITH changes AS (
                    SELECT price_return, price / lag(price) OVER (PARTITION BY security_id ORDER BY date) - 1 AS change
                    FROM checked
                )
                SELECT avg((abs(price_return - change) < 0.01)::INTEGER) AS agreeing_share, count(*) AS months
                FROM changes WHERE price_return + change NOT NULL HAVING months >= 50""",
        ),
        Check(
            "large_repurchases",
            "No stock loses over half its shares in a month. That counts as a payout, and may be a missed split.",
            (between("shares_kept", 0.5),),
            view="SELECT security_id, date, shares_kept FROM checked WHERE is_eligible ORDER BY shares_kept LIMIT 1000",
            blocking=False,
        ),
    ],
    "momentum_parameters": [converged("sample", "portfolio_set", "portfolio", "model")],
}
