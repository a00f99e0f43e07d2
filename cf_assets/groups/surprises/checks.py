"""Checks on IBES's dividends."""

from cf_assets.checks.check import Check, between
from cf_assets.checks.ranges import COUNT, DOLLARS, FINITE, NOT_NEGATIVE, Range, Ranges

CHECKS = {
    "screened_surprises": [
        Check(
            "unadjusted",
            "IBES's amounts before a split agree with the dividends declared then.",
            (between("looks_adjusted", 0, 0, mostly=0.5),),
            view="""SELECT file, row, ibes_ticker, reported_on, actual, forecast,
                looks_adjusted::INTEGER AS looks_adjusted FROM checked WHERE looks_adjusted IS NOT NULL""",
            min_rows=10,
            finding="{ibes_ticker}'s {actual} of {reported_on} looks adjusted for a later split ({file:name}, row "
            "{row})",
            remedy="Export the unadjusted files, statsumu_xepsus and actu_xepsus.",
        ),
        Check(
            "coverage",
            "Most actuals have a link to CRSP, a price and a share count.",
            (between("is_lacking", 0, 0, mostly=0.5),),
            view="""SELECT file, row, ibes_ticker, reported_on, reason,
                coalesce(reason IN ('no_link', 'no_recent_price', 'no_share_count'), false)::INTEGER AS is_lacking
                FROM checked ORDER BY reported_on DESC, file, row""",
            blocking=False,
            finding="{ibes_ticker}'s dividend of {reported_on} is left out: {reason:words}",
            remedy="Give the link table, and CRSP's prices and share counts, for the same years (docs/surprises.md).",
        ),
    ],
}

_OF_THE_PRICE = Range(usual=(-1, 1))

RANGES = {
    "dividend_surprises": Ranges(
        {
            "period_months": Range(1, 12),
            "actual forecast raw_surprise": FINITE,
            "n_forecasts": COUNT,
            "price": NOT_NEGATIVE,
            "market_cap": DOLLARS,
            "surprise": _OF_THE_PRICE,
        },
        always=["forecast_date <= announced_on <= reported_on", "price_date <= announced_on"],
    ),
    "dividend_surprises_daily": Ranges({"n_firms": COUNT, "surprise": _OF_THE_PRICE}),
}
