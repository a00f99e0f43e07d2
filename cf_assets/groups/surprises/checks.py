"""Checks on IBES's dividends."""

from cf_assets.checks.check import Check, between

CHECKS = {
    "screened_surprises": [
        Check(
            "unadjusted",
            "IBES's amounts before a split agree with the dividends declared then. If they do not, the files are the "
            "split-adjusted ones: export statsumu_xepsus and actu_xepsus.",
            (between("looks_adjusted", 0, 0, mostly=0.5),),
            view="""SELECT file, row, ibes_ticker, reported_on, actual, forecast,
                looks_adjusted::INTEGER AS looks_adjusted FROM checked WHERE looks_adjusted IS NOT NULL""",
            min_rows=10,
        ),
        Check(
            "coverage",
            "Most actuals have a link to CRSP, a price and a share count.",
            (between("is_lacking", 0, 0, mostly=0.5),),
            view="""SELECT file, row, ibes_ticker, reported_on, reason,
                coalesce(reason IN ('no_link', 'no_recent_price', 'no_share_count'), false)::INTEGER AS is_lacking
                FROM checked""",
            blocking=False,
        ),
    ],
}
