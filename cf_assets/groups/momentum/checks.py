"""Checks on the momentum portfolios' inputs and on their models."""

from cf_assets.checks.check import Check, between, converged
from cf_assets.checks.ranges import (
    COUNT,
    FINITE,
    LOG_GROWTH,
    NOT_NEGATIVE,
    POSTERIOR_SUMMARY,
    RETURN,
    SHARE,
    Range,
    Ranges,
)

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
            finding="Only {agreeing_share:.0%} of {months} monthly returns agree with the prices",
            remedy="Give monthly returns, as decimals.",
        ),
        Check(
            "large_repurchases",
            "No stock loses over half its shares in a month. That counts as a payout, and may be a missed split.",
            (between("shares_kept", 0.5),),
            view="SELECT security_id, date, shares_kept FROM checked WHERE is_eligible ORDER BY shares_kept LIMIT 1000",
            blocking=False,
            finding="{security_id} keeps {shares_kept:.0%} of its shares in the month to {date}",
            remedy="If that was a reverse split, correct the file's adjustment factor.",
        ),
    ],
    "momentum_parameters": [converged("sample", "portfolio_set", "portfolio", "model")],
}

_QUARTERLY_RATE = Range(-1, 1)
# The model's own figures follow the user's preferences, which may be extreme.
_PRICED = {"risk_premium": Range(usual=(-1, 1)), "price_dividend": NOT_NEGATIVE}

RANGES = {
    "momentum_rules": Ranges({"drop_smallest": SHARE}),
    "momentum_economy": Ranges({"deflator": NOT_NEGATIVE, "inflation risk_free consumption_growth": _QUARTERLY_RATE}),
    "portfolio_months": Ranges(
        {
            "position n_firms": COUNT,
            "total_return ex_dividend_return": RETURN,
            "value": NOT_NEGATIVE,
            "dividend dividends_12m": FINITE,
        }
    ),
    "portfolio_quarters": Ranges(
        {
            "position": COUNT,
            "real_return": RETURN,
            "excess_return": Range(-2, 100),
            "real_dividends": FINITE,
            "growth": Range(usual=(-1000, 1000)),
            "log_growth": LOG_GROWTH,
        }
    ),
    "momentum_parameters": Ranges(
        POSTERIOR_SUMMARY,
        always=[
            "p05 <= median <= p95",
            "0 <= p05 where prefix(parameter, 'sigma')",
            "-1 <= mean <= 1 where parameter IN ('rho', 'delta_x', 'delta_y')",
        ],
    ),
    "momentum_moments": Ranges(
        always=["p05 <= median <= p95", "-1 <= data <= 1 where prefix(moment, 'ac')", "0 <= data where moment = 'sd'"]
    ),
    "momentum_premia": Ranges(
        _PRICED | {"n_quarters": COUNT, "excess_return": _QUARTERLY_RATE, "long_run_discount": FINITE},
        always=["first_date <= last_date"],
    ),
    "momentum_states": Ranges(_PRICED | {"x": _QUARTERLY_RATE, "y": Range(usual=(-25, 25))}),
}
