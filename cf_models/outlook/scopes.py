"""The firms' outlooks summed for the market and each industry, with bands, and what then came to pass."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from cf_models.outlook import HORIZONS
from cf_models.outlook.chances import Chances
from cf_models.outlook.panel import Panel, as_dates, day_numbers, last_days, month_numbers
from cf_models.outlook.sums import Month, Totals, spells_in_force

_Z = float(ndtri(0.95))
# One common shock scales all expected losses up and all expected raises down, by factors with these log deviations.
LOSS_SHOCK = 1.0
RAISE_SHOCK = 0.3
# What no firm's chances hold, in standard deviations of growth: ex-dates that cross a month's end, new payers, mergers.
_UNFORESEEN = 0.0035
# Sums in another order differ in their last digits, and a backfill should equal the nights that it stands for.
_DECIMALS = 8
PARTS = ("dividends", "dollars", "expected_dividends", "expected_dollars", "raises", "losses", "variance")


def scope_outlooks(chances: Chances, days: np.ndarray) -> pd.DataFrame:
    """A row for each day, horizon and scope that has dividends both now and then."""
    frames = [frame for month in _months(chances, days) for frame in _of_scopes(month)]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def firm_parts(chances: Chances, days: np.ndarray) -> pd.DataFrame:
    """What each firm adds to the sums behind an outlook, by day and horizon."""
    frames = []
    for month in _months(chances, days):
        day, spell = np.nonzero(month.in_force & month.has_base)
        securities = month.panel.securities[month.panel.firm[month.rows[spell]]]
        keys = {"date": as_dates(month.days[day, 0]), "security_id": securities}
        for horizon, parts in _parts(month):
            figures = {name: values[day, spell] for name, values in parts.items()}
            frames.append(pd.DataFrame(keys | {"horizon": horizon} | figures))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def summed_outlook(sums: pd.DataFrame) -> pd.DataFrame:
    """The outlook's figures from sums of the firms' parts, for the rows that have dividends both now and then."""
    now = sums.dividends.to_numpy(float)
    then = Totals(*sums[["expected_dividends", "expected_dollars", "raises", "losses", "variance"]].to_numpy(float).T)
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = np.log(then.dividends / now)
        below, above = _band(then)
        figures = {
            "growth": growth,
            # Losses compound, so no wave of them takes everything.
            "p05": growth - below,
            "p95": growth + np.log1p(above),
            "dollar_growth": np.log(then.dollars / sums.dollars.to_numpy(float)),
            "raises": then.raises / now,
            "losses": then.losses / now,
        }
    rounded = {name: values.round(_DECIMALS) for name, values in figures.items()}
    return sums.drop(columns=list(PARTS)).assign(**rounded)[np.isfinite(growth)]


def _months(chances: Chances, days: np.ndarray) -> Iterator[Month]:
    for span in np.split(days, np.flatnonzero(np.diff(month_numbers(days))) + 1) if len(days) else []:
        if spells_in_force(chances.panel, span[0], span[-1])[1].any():
            yield Month(chances, span)


def _parts(month: Month) -> Iterator[tuple[str, dict[str, np.ndarray]]]:
    now = month.totals(0)
    for horizon, months_on in HORIZONS.items():
        values = (now.dividends, now.dollars, *vars(month.totals(months_on)).values())
        yield horizon, dict(zip(PARTS, values, strict=True))


def _of_scopes(month: Month) -> Iterator[pd.DataFrame]:
    panel, days = month.panel, month.days[:, 0]
    members = _members(panel, month.rows) * month.has_base[:, None]
    keys = {"date": as_dates(days).repeat(members.shape[1]), "scope": np.tile(_scopes(panel), len(days))}
    for horizon, parts in _parts(month):
        sums = {name: (values @ members).ravel() for name, values in parts.items()}
        yield summed_outlook(pd.DataFrame(keys | {"horizon": horizon} | sums))


def _band(then: Totals) -> tuple[np.ndarray, np.ndarray]:
    """How far the 5th and 95th percentiles lie from the mean, as shares of it."""
    own = _Z**2 * (then.variance / then.dividends**2 + _UNFORESEEN**2)

    def side(z: float) -> np.ndarray:
        losses, raises = (np.expm1(size * z - size**2 / 2) for size in (LOSS_SHOCK, -RAISE_SHOCK))
        return np.sqrt(own + ((then.raises * raises - then.losses * losses) / then.dividends) ** 2)

    return side(_Z), side(-_Z)


def scope_outcomes(panel: Panel, days: np.ndarray) -> pd.DataFrame:
    """At each month's end among `days`, the growth that followed for the same firms, where `days` reach that far."""
    month = month_numbers(days)
    # By month and firm: what it had paid on a share by the month's end, from a year before the first.
    first_month = month[0] - 12
    paid = panel.totals_by(panel.paid[0], last_days(np.arange(first_month, month[-1])))
    exits = panel.states[(panel.states.event == "exit") & panel.states.is_past]
    leaver, left_on, last_due = (
        panel.securities.get_indexer(exits.security_id),
        *map(day_numbers, (exits.date, exits.due_on)),
    )
    frames = []
    for day, now in zip(days[:-1][np.diff(month) > 0], month[:-1][np.diff(month) > 0], strict=True):
        live, has_base = spells_in_force(panel, day, day)
        rows = panel.spells.row[live[has_base]]
        firm, members = panel.firm[rows], _members(panel, rows) * panel.shares[rows, None]
        for horizon, months_on in HORIZONS.items():
            if now + months_on >= month[-1]:
                continue
            # A firm that left has no twelve months to compare.
            stayed = ~np.isin(firm, leaver[(left_on > day) & (last_due <= last_days(now + months_on))])
            before, after = (
                (paid[end, firm] - paid[end - 12, firm]) * stayed @ members
                for end in (now - first_month, now + months_on - first_month)
            )
            counted = (before > 0) & (after > 0)
            keys = {"date": as_dates(day), "scope": np.array(_scopes(panel))[counted], "horizon": horizon}
            frames.append(pd.DataFrame(keys | {"outcome": np.log(after[counted] / before[counted])}))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _scopes(panel: Panel) -> list[str]:
    return ["market", *panel.industries]


def _members(panel: Panel, rows: np.ndarray) -> np.ndarray:
    return np.column_stack([np.ones(len(rows)), panel.industry[rows, None] == np.arange(len(panel.industries))])
