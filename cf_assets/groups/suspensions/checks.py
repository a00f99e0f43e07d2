"""Checks on suspensions, and on the cases behind them."""

from cf_assets.checks.check import Check, between, expect

CHECKS = {
    "suspension_cases": [
        Check(
            "own_rows_apply",
            "Each row of your list names a known firm, and each decision in your review file finds its case.",
            (expect("ExpectColumnValuesToBeNull", column="problem"),),
            view="""SELECT reference, firm_id, ticker, coalesce(ticker, firm_id) AS firm, date, problem FROM checked
                WHERE origin IN ('list', 'review') ORDER BY date DESC, reference""",
            blocking=False,
            finding="Your row for {firm} on {date} has no effect: {problem:words} ({reference:name})",
            remedy="Correct its firm or its date, or delete it (docs/suspensions.md).",
        ),
        Check(
            "filings_identified",
            "Each filing that announces a suspension gives its firm and its date.",
            (expect("ExpectColumnValuesToNotBeInSet", column="reason", value_set=["unidentified"]),),
            view="""SELECT reference, firm_id, date, reason, evidence FROM checked
                WHERE origin = 'filing' ORDER BY date DESC, reference""",
            blocking=False,
            finding="The filing {reference:name} announces a suspension, and its firm or its date is unknown",
            remedy="Add it to your own list of suspensions (docs/suspensions.md).",
        ),
    ],
    "suspensions": [
        Check(
            "date_order",
            "Every suspension ends after it starts.",
            (between("days", 1),),
            view="SELECT firm_id, ticker, date, end_date, end_date - date AS days FROM checked",
            finding="The suspension of {ticker} on {date} ends on {end_date}",
            remedy="Correct its dates in your list.",
        ),
    ],
}
