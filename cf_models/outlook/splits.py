"""From amounts before all splits to those for a share of a given day."""

import pandas as pd


def split_factors(day: pd.Timestamp, splits: pd.DataFrame) -> pd.Series:
    """For each security that has split by `day`, the product of its splits."""
    return splits[splits.date <= day].sort_values("date").groupby("security_id").factor.last()
