"""Undoing a feed's adjustments for later splits and dividends.

Rows have the columns `security` and `date`, in any order; splits have `ratio` too.
"""

import numpy as np
import pandas as pd

_OLD_SHARES = np.array([1, 2, 3, 4, 5, 10])
_QUARTER_CENT = 0.0025
# Feeds round an adjusted amount to six places or to five.
_PLACES = 6


def later_splits(rows: pd.DataFrame, splits: pd.DataFrame, *, same_day: bool = False) -> pd.Series:
    """For each row, the product of its security's splits after its date."""
    splits = _distinct(splits)
    products = splits.ratio[::-1].groupby(splits.security).cumprod()
    return _next(rows, splits.assign(value=products), same_day).fillna(1.0)


def as_declared(dividends: pd.DataFrame, splits: pd.DataFrame) -> pd.Series:
    """The column `amount` before the splits divided it. A dividend on a split's day is paid on the old shares."""
    splits = _distinct(splits)
    factor = pd.Series(1.0, dividends.index)
    own = dividends.groupby("security").groups
    for security, day, ratio in splits[::-1].itertuples(index=False):
        if security not in own:
            continue
        earlier = own[security][dividends.date[own[security]] <= day]
        if not _was_passed_over(dividends.loc[earlier], factor[earlier], ratio):
            factor[earlier] *= ratio
    return _roundest(dividends.amount, factor).where(factor != 1, dividends.amount)


def before_dividends(rows: pd.DataFrame) -> pd.Series:
    """The column `close` without Yahoo's adjustment for the later ones of `amount`.

    Each dividend scales all earlier closes by 1 - amount / the close before it. In terms of the adjusted closes,
    the inverse of all those factors is 1 + the sum of amount / the adjusted close before it.
    """
    days = rows.groupby(["security", "date"], as_index=False).agg(close=("close", "last"), amount=("amount", "max"))
    before = days.close.where(days.close > 0).groupby(days.security).ffill().groupby(days.security).shift()
    days = days.assign(value=days.amount / before).query("value > 0")
    days["value"] = days.value[::-1].groupby(days.security).cumsum()
    return rows.close * (1 + _next(rows, days, same_day=False).fillna(0.0))


def _distinct(splits: pd.DataFrame) -> pd.DataFrame:
    """In order of date. Downloads that overlap list a split twice."""
    found = splits.loc[splits.ratio > 0, ["security", "date", "ratio"]].dropna()
    return found.drop_duplicates().sort_values("date", kind="stable")


def _next(rows: pd.DataFrame, events: pd.DataFrame, same_day: bool) -> pd.Series:
    """The `value` of the first event of each row's security after its date."""
    if events.empty:
        return pd.Series(np.nan, rows.index)
    keys = {"security": "str", "date": "datetime64[s]"}
    left, right = (
        each.astype(keys).sort_values("date", kind="stable")
        for each in (rows[[*keys]], events[[*keys, "value"]].drop_duplicates([*keys]))
    )
    found = pd.merge_asof(left, right, on="date", by="security", direction="forward", allow_exact_matches=same_day)
    return found["value"].set_axis(left.index).reindex(rows.index)


def _was_passed_over(earlier: pd.DataFrame, factor: pd.Series, ratio: float) -> bool:
    """Yahoo divides the amounts by most spin-offs' factors, but not by all. Those it left are still round."""
    new_shares = max(ratio, 1 / ratio) * _OLD_SHARES
    if (abs(new_shares - new_shares.round()) < 0.002).any():
        return False
    latest = earlier.sort_values("date").amount.drop_duplicates(keep="last").tail(4)

    def round_share(scale: pd.Series) -> float:
        steps = _roundest(latest, scale) / _QUARTER_CENT
        return float((abs(steps - steps.round()) < 1e-6).mean())

    return round_share(factor[latest.index]) > max(0.5, round_share(factor[latest.index] * ratio))


def _roundest(amount: pd.Series, factor: pd.Series) -> pd.Series:
    """Of the numbers that the feed's rounding could have turned into `amount`, the one with the fewest digits."""
    has_five_places = abs(amount - amount.round(_PLACES - 1)) < 1e-10
    slack = 0.6 * 10.0**-_PLACES * factor * np.where(has_five_places, 10, 1)
    exact = amount * factor
    found = exact.round(_PLACES + 2)
    for places in range(_PLACES, 1, -1):
        found = found.mask(
            (abs(exact.round(places) - exact) <= slack) & (exact.round(places) != 0), exact.round(places)
        )
    return found
