"""Checks on the scopes that baskets and their groups make."""

from cf_assets.checks.check import Check
from cf_assets.checks.ranges import COUNT, DOLLARS, ESTIMATED_GROWTH, FINITE, LOG_GROWTH, SHARE, Range, Ranges

# The checks of the tables that these are published in are about the market, and block.
CHECKS: dict[str, list[Check]] = {"basket_growth_daily": [], "basket_outlook": []}

_HEADLINE = {"mu mu_p05 mu_p95 payers_mu": ESTIMATED_GROWTH, "mu_sd": Range(0, 100)}
_OUTLOOK = {"growth p05 p95 dollar_growth raises losses": FINITE}
RANGES = {
    "scope_members": Ranges(always=["start_date <= end_date"], blocking=False),
    "basket_scopes": Ranges({"n_members n_in_sample": COUNT}, always=["n_in_sample <= n_members"], blocking=False),
    "basket_growth_daily": Ranges(
        {
            "n_firms n_suspenders n_shares_from_later": COUNT,
            "dividends prior_dividends": DOLLARS,
            "log_growth": LOG_GROWTH,
            "concentration": SHARE,
        },
        blocking=False,
    ),
    # The current series is judged for plausibility, so that a removed basket warns no longer.
    "basket_headline_record": Ranges(_HEADLINE, blocking=False),
    "basket_headline": Ranges(
        _HEADLINE, always=["mu_p05 <= mu <= mu_p95"], usually=["-2 <= mu <= 2"], from_record=True
    ),
    "basket_outlook_record": Ranges(_OUTLOOK, blocking=False),
    "basket_outlook": Ranges(_OUTLOOK, always=["p05 <= growth <= p95"], from_record=True),
}
