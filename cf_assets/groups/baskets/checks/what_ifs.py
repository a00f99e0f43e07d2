"""The warning on a what-if that cannot be worked out, and the ranges of the what-ifs' numbers."""

from cf_assets.checks.check import Check, expect
from cf_assets.checks.ranges import COUNT, FINITE, Range, Ranges

CHECKS = {
    "what_ifs": [
        Check(
            "resolved",
            "Every stored what-if can be read, and each of its lines still names somebody.",
            (expect("ExpectColumnValuesToBeNull", column="problem"),),
            view="SELECT what_if, problem FROM checked ORDER BY what_if",
            blocking=False,
            finding="The what-if {what_if} is left out. {problem}",
            remedy="Add it again with `cashflow what-if add`, or remove it with `cashflow what-if remove`.",
        )
    ]
}
RANGES = {
    "what_ifs": Ranges({"n_payers": COUNT}, blocking=False),
    "what_if_lines": Ranges({"row n_payers": COUNT, "change": Range(-1)}, blocking=False),
    "what_if_results": Ranges({"base value": FINITE}, blocking=False),
}
