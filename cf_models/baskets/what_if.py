"""What a what-if adds to the base case. Each line scales its firms' payments that are not yet declared."""

import numpy as np
import pandas as pd

from cf_models.baskets.bands import FORECAST, totals
from cf_models.baskets.income import held_payments, to_come
from cf_models.baskets.points import point_payments
from cf_models.outlook import HORIZONS
from cf_models.outlook.panel import day_numbers, last_days, month_numbers
from cf_models.outlook.scopes import PARTS, summed_outlook

# From the widest to the narrowest, which wins.
KINDS = ("market", "industry", "basket", "group", "firm")


def lines_in_force(payments: pd.DataFrame, reached: pd.DataFrame) -> pd.DataFrame:
    """For each payment that a line changes, its `place` and that line's row of `reached`.

    `reached` has a row for each line and each security that it names. Of the lines that have started by the ex-date,
    the narrowest holds, by kind and then by its number of firms; then the one that started last; then the last.
    """
    lines = reached.assign(
        narrowness=reached.kind.map(KINDS.index), fewness=-reached.row.map(reached.row.value_counts())
    )
    rows = payments[["security_id", "ex_date"]].assign(place=np.arange(len(payments))).merge(lines, on="security_id")
    rows = rows[~(rows.ex_date < rows.start_date)]
    rows = rows.sort_values(["narrowness", "fewness", "start_date", "row"], na_position="first")
    return rows.drop_duplicates("place", keep="last")


def changes(payments: pd.DataFrame, reached: pd.DataFrame) -> np.ndarray:
    """Each payment's change, as a fraction."""
    rows, found = lines_in_force(payments, reached), np.zeros(len(payments))
    found[rows.place.to_numpy(int)] = rows.change.to_numpy(float)
    return found


def changed_payments(payments: pd.DataFrame, reached: pd.DataFrame) -> pd.DataFrame:
    """The rows of security_payments that change, with `expected_amount` as the dollars added to a share."""
    change = changes(payments, reached) * payments.status.isin(FORECAST).to_numpy()
    return payments.assign(expected_amount=payments.expected_amount * change)[change != 0]


def income_under(base: pd.DataFrame, holdings: pd.DataFrame, changed: pd.DataFrame, day: pd.Timestamp) -> np.ndarray:
    """For each of a basket's periods in `base`, which has their `first_day`, `last_day` and `base`."""
    held = to_come(held_payments(holdings[holdings.quantity.notna()], changed, day))
    return _added(base.base, totals(held.pay_date, held.expected_cash, base))


def points_under(base: pd.DataFrame, holdings: pd.DataFrame, changed: pd.DataFrame, divisor: float) -> np.ndarray:
    rows = point_payments(holdings[holdings.kind == "stock"], changed, divisor)
    return _added(base.base, totals(rows.ex_date, rows.weight * rows.expected_amount, base))


def horizon_weights(ex_dates: pd.Series, day: pd.Timestamp, sessions: pd.DatetimeIndex) -> dict[str, np.ndarray]:
    """How much each payment counts in the twelve months to each horizon: the outlook blends two month ends."""
    this_month = sessions[sessions.to_period("M") == day.to_period("M")]
    progress, month, days = np.mean(this_month <= day), month_numbers(day_numbers(np.array(day))), day_numbers(ex_dates)

    def is_within(months_on: int) -> np.ndarray:
        return (days > last_days(month + months_on - 12)) & (days <= last_days(month + months_on))

    return {name: (1 - progress) * is_within(on - 1) + progress * is_within(on) for name, on in HORIZONS.items()}


def growth_under(parts: pd.DataFrame, members: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """The outlook's growth by scope and horizon, as `base` and `value`.

    `parts` is a day of outlook_parts, and `added` has the dollars `added` by security and horizon.
    """
    firms = parts.merge(added, how="left", on=["security_id", "horizon"]).fillna({"added": 0.0})
    sums = firms.merge(members, on="security_id").groupby(["scope", "horizon"], as_index=False)[[*PARTS, "added"]].sum()
    base = summed_outlook(sums)
    value = summed_outlook(sums.assign(expected_dividends=_added(sums.expected_dividends, sums.added)))
    return base[["scope", "horizon"]].assign(base=base.growth, value=value.growth.reindex(base.index))


def _added(base: pd.Series, added: np.ndarray | pd.Series) -> np.ndarray:
    """When all of it stops, nothing is left: not even the residue of rounding."""
    return np.where(np.isclose(-added, base, rtol=1e-7, atol=0), 0.0, base + added)
