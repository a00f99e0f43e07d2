"""The ranges of a basket's income. Short positions make any sum of dollars negative."""

from cf_assets.checks.ranges import Range, Ranges

_DOLLARS = Range(-1e13, 1e13)
_BAND = ["p05 <= expected <= p95"]

RANGES = {
    "income_calendar": Ranges(
        {"amount expected_amount": Range(0, 1e5), "quantity cash expected_cash": _DOLLARS},
        always=["ex_date <= pay_date where status = 'expected'"],
        blocking=False,
    ),
    "basket_income": Ranges({"expected p05 p95 declared extras received": _DOLLARS}, always=_BAND, blocking=False),
    "basket_year": Ranges({"expected p05 p95 declared extras last_year": _DOLLARS}, always=_BAND, blocking=False),
}
