"""The gate's rules as checks. cf_resources/deliveries measures each, and docs/deliveries.md gives the limits."""

from cf_assets.checks.check import Check, between
from cf_assets.checks.ranges import COUNT, Range, Ranges

_RULES = {
    "withdrawn": "Hardly any dividend of the last accepted delivery is gone.",
    "amounts_changed": "Hardly any dividend of the last accepted delivery has another amount.",
    "firms_gone": "Few firms of the last accepted delivery have lost their whole history.",
    "dollars_changed": "Share counts and splits leave the dollars of the last accepted delivery much as they were.",
    "dates_changed": "The declaration dates of the last accepted delivery stand.",
    "silent_payers": "No more regular payers miss a dividend than is usual, or than a wave of cuts explains.",
    "silent_dollars": "Outside a wave of cuts, the largest payers do not fall silent.",
    "sudden_payers": "Few firms start to pay at once, as they seem to when their earlier dividends are missing.",
    "amounts_in_step": "The firms' amounts do not all change at once, as they do with another unit or currency.",
    "odd_amounts": "No large firm's dividend is off by a power of ten, or moves the market far more than is usual.",
    "undated": "Recent dividends have declaration dates about as often as a year before.",
    "cut_short": "The dividends, share counts, splits and listings reach the firms that sort last.",
}

CHECKS = {
    "delivery_gate": [
        Check(
            rule,
            description,
            (between("excess", high=0),),
            view=f"SELECT finding, measure - allowed AS excess FROM checked WHERE rule = '{rule}' AND waived IS NULL",
            finding="{finding}",
            remedy="If those rows are wrong, mend the files and run again.",
        )
        for rule, description in _RULES.items()
    ],
    "due_payments": [
        Check(
            "no_large_news",
            "In the last two weeks, no firm changed its dividend by a third and the market's by 0.2 points with it.",
            (between("points", -0.2, 0.2),),
            view="""SELECT coalesce(ticker, security_id) AS firm, known_on, last_amount, amount,
                    100 * weight * (ratio - 1) AS points
                FROM checked
                WHERE ratio NOT BETWEEN 0.67 AND 1.33 AND NOT is_set_aside AND NOT is_vouched
                    AND declaration_date > (SELECT max(declaration_date) - 14 FROM checked)
                ORDER BY abs(points) DESC, firm""",
            blocking=False,
            finding="On {known_on}, {firm}'s dividend went from ${last_amount} to ${amount}, which changes a year's "
            "dividends by {points:+.2f}%",
            remedy="If that is a slip, amend the row in corrections.csv (docs/review.md).",
        )
    ],
}
RANGES = {"delivery_gate": Ranges({"measure allowed": Range(0)}), "delivery_log": Ranges({"entry": COUNT})}
