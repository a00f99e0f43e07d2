"""Checks on the scopes that baskets and their groups make."""

from cf_assets.checks.ranges import Ranges

RANGES = {
    "scope_members": Ranges(always=["start_date <= end_date"], blocking=False),
}
