"""Checks on suspensions, and on the cases behind them."""

from cf_assets.checks.check import Check, between, expect

CHECKS = {
    "suspension_cases": [
        Check(
            "own_rows_apply",
            "Each row of your list names a known firm, and each decision in your review file finds its case.",
            (expect("ExpectColumnValuesToBeNull", column="problem"),),
            view="SELECT reference, firm_id, ticker, date, problem FROM checked WHERE origin IN ('list', 'review')",
            blocking=False,
        ),
        Check(
            "filings_identified",
            "Each filing that announces a suspension gives its firm and its date. List the others yourself.",
            (expect("ExpectColumnValuesToNotBeInSet", column="reason", value_set=["unidentified"]),),
            view="SELECT reference, firm_id, date, reason, evidence FROM checked WHERE origin = 'filing'",
            blocking=False,
        ),
    ],
    "suspensions": [
        Check(
            "date_order",
            "Every suspension ends after it starts.",
            (between("days", 1),),
            view="SELECT firm_id, ticker, date, end_date, end_date - date AS days FROM checked",
        ),
    ],
}
