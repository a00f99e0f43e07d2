"""The warning on a stored list that cannot be read, and the ranges of the lists' numbers."""

from cf_assets.checks.check import Check, expect
from cf_assets.checks.ranges import Range, Ranges
from cf_resources.tables.baskets import INDEX_LEVELS, LIMITS

CHECKS = {
    "baskets": [
        Check(
            "readable",
            "Every stored list can be read.",
            (expect("ExpectColumnValuesToBeInSet", column="is_read", value_set=[1]),),
            view="SELECT basket, problem, (problem IS NULL)::INTEGER AS is_read FROM checked ORDER BY basket",
            blocking=False,
            finding="The basket {basket} is left out. {problem}",
            remedy="Add the list again with `cashflow basket add`, or remove it with `cashflow basket remove`.",
        )
    ]
}
RANGES = {
    "baskets": Ranges({"index_level": Range(*INDEX_LEVELS)}, blocking=False),
    "basket_lines": Ranges(
        {column: Range(*limits) for column, limits in LIMITS.items()}
        | {"row": Range(0, 2**31), "first_sic last_sic": Range(0, 9999)},
        always=["start_date <= end_date", "first_sic <= last_sic"],
        blocking=False,
    ),
}
