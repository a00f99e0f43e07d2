"""Checks on the files of prices."""

from cf_assets.checks.check import Check, between
from cf_assets.checks.ranges import COUNT, FINITE, NOT_NEGATIVE, Ranges

CHECKS = {
    "price_files": [
        Check(
            "basis_known",
            "Where a file's prices span a split, they show whether they are adjusted for it.",
            (between("n_splits_in_doubt", high=0),),
            view="SELECT file, n_splits_in_doubt, evidence FROM checked ORDER BY n_splits_in_doubt DESC, file",
            blocking=False,
            finding="{file:name} may or may not be adjusted for its splits ({n_splits_in_doubt} in doubt), so "
            "yields before them may be wrong",
            remedy="Give closes as traded, and check the dates and ratios of the splits (docs/prices.md).",
        ),
        Check(
            "same_unit",
            "A file's median dividend is between 0.015% and 15% of the price.",
            (between("payment_yield", 0.00015, 0.15),),
            view="SELECT file, payment_yield FROM checked WHERE payment_yield IS NOT NULL ORDER BY file",
            blocking=False,
            finding="a dividend is typically {payment_yield:.3%} of a price in {file:name}, as if the two were in "
            "different units or currencies",
            remedy="Give prices and dividends in dollars per share (docs/prices.md).",
        ),
    ],
}

RANGES = {
    "price_files": Ranges(
        {
            "n_securities n_rows n_usable n_splits n_splits_undone n_splits_in_doubt": COUNT,
            "n_not_positive n_stale n_bad_ticks n_unconfirmed n_breaks": COUNT,
            "payment_yield": NOT_NEGATIVE,
        },
        always=["n_usable <= n_rows", "n_splits_undone <= n_splits", "first_date <= last_date"],
    ),
    "price_findings": Ranges({"row": COUNT, "factor": NOT_NEGATIVE, "price": FINITE}, blocking=False),
}
