"""Checks on what was read. A few dirty rows are only excluded; many mean that a file is not what it seems."""

from cf_assets.checks.check import Check, between, expect, non_empty

_ROW = "file, row, coalesce(ticker, security_id) AS security"
_DAYS_TO_EX_DATE = f"""SELECT {_ROW}, declaration_date, ex_date, ex_date - declaration_date AS days_to_ex_date
    FROM checked WHERE days_to_ex_date IS NOT NULL"""

CHECKS = {
    "raw_announcements": [
        non_empty(
            "There are cash dividends with a declaration date.",
            "kind <> 'other' AND declaration_date NOT NULL",
        ),
        Check(
            "amount_range",
            "At least 90% of cash dividends have an amount above 0 and at most $10,000 a share.",
            (between("checked_amount", 0, 10_000, strict_min=True, mostly=0.9),),
            view=f"SELECT {_ROW}, coalesce(amount, 0) AS checked_amount FROM checked WHERE kind <> 'other'",
            min_rows=50,
        ),
        Check(
            "date_order",
            "At least 90% of dividends are declared on or before their ex-date.",
            (between("days_to_ex_date", 0, mostly=0.9),),
            view=_DAYS_TO_EX_DATE,
            min_rows=50,
        ),
        Check(
            "every_date_in_order",
            "No dividend is declared after its ex-date. Those that are stay out of the announced index.",
            (between("days_to_ex_date", 0),),
            view=_DAYS_TO_EX_DATE,
            blocking=False,
        ),
    ],
    "raw_securities": [
        Check(
            "non_empty",
            "A file describes the securities. Without one, funds, ADRs and REITs stay in and all firms are in `other`.",
            (expect("ExpectTableRowCountToBeBetween", min_value=1),),
            view="FROM checked LIMIT 1",
            blocking=False,
        ),
        Check(
            "date_order",
            "No description ends before it starts.",
            (between("days", 0),),
            view=f"SELECT {_ROW}, start_date, end_date, end_date - start_date AS days FROM checked",
        ),
    ],
    "raw_shares": [
        Check(
            "count_range",
            "At least 90% of share counts lie between 1 and a trillion.",
            (between("shares", 1, 1e12, mostly=0.9),),
            view=f"SELECT {_ROW}, date, shares FROM checked WHERE shares IS NOT NULL",
        ),
    ],
    "raw_splits": [
        Check(
            "non_empty",
            "A file lists splits. Without one, a split that the share counts are slow to show reads as a cut.",
            (expect("ExpectTableRowCountToBeBetween", min_value=1),),
            view="FROM checked LIMIT 1",
            blocking=False,
        ),
        Check(
            "ratio_range",
            "Split ratios lie between 1-for-10,000 and 10,000-for-1.",
            (between("ratio", 1e-4, 1e4),),
            view=f"SELECT {_ROW}, date, ratio FROM checked",
            blocking=False,
        ),
    ],
}
