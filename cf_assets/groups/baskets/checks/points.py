"""An index's points, and the list that they rest on."""

from cf_assets.checks.check import Check, between, not_null
from cf_assets.checks.ranges import FINITE, SHARE, Range, Ranges

_STALE_AFTER_DAYS = 183

CHECKS = {
    "index_divisors": [
        Check(
            "has_divisor",
            "Each basket with an index level has a value on that level's day.",
            not_null("divisor"),
            view="SELECT basket, divisor, problem FROM checked ORDER BY basket",
            blocking=False,
            finding="The basket {basket} has no index points: {problem}",
            remedy="Add a list with quantities and market values, or closing prices for the list's date.",
        ),
        Check(
            "list_is_recent",
            "The holdings behind an index's points are at most half a year old.",
            (between("list_age_days", high=_STALE_AFTER_DAYS),),
            view="SELECT basket, list_date, list_age_days FROM checked WHERE divisor NOT NULL ORDER BY 3 DESC, 1",
            blocking=False,
            finding="The index points of {basket} rest on holdings of {list_date}, {list_age_days} days ago",
            remedy="They miss firms that have joined or been spun off since. Add a newer list under the same name.",
        ),
    ],
}
_POINTS = Ranges(
    {"paid declared expected p05 p95 extras specials scaled": FINITE, "covered_share unknown_share": SHARE},
    always=["p05 <= expected <= p95", "paid <= p05 <= p95 <= paid where last_day <= date"],
    blocking=False,
)
RANGES = {
    "index_divisors": Ranges({"index_level divisor": Range(0), "list_age_days": FINITE}, blocking=False),
    "index_points": _POINTS,
    "futures_points": _POINTS,
}
