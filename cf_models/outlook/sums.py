"""Twelve months' dividends now and at each horizon, firm by firm, on the days of one month.

Twelve months are counted by ex-date at a month's end, as S&P counts them. A day between two ends blends both counts,
so that no total leaps when a large payment's anniversary passes.
"""

from dataclasses import dataclass

import numpy as np

from cf_models.outlook import HORIZONS
from cf_models.outlook.chances import Chances
from cf_models.outlook.panel import YEAR, Panel, last_days, month_numbers
from cf_models.outlook.payments import Upcoming

# A firm that has been silent for longer is not expected back.
_FORGOTTEN_AFTER = 4 * YEAR


@dataclass(frozen=True)
class Totals:
    """By day and spell, in dollars; zero where the spell is not in force. All but `dollars` hold the shares fixed."""

    dividends: np.ndarray
    dollars: np.ndarray
    # How much of `dividends` is raises, and how much was taken off for cuts and stops, that are yet to be declared.
    raises: np.ndarray
    losses: np.ndarray
    variance: np.ndarray


def spells_in_force(panel: Panel, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
    """Those in force on some day of a span within one month, and whether each counts in the sums.

    It does if its firm is in the sample, and has a year to be compared with.
    """
    spells, opens = panel.spells, last_days(month_numbers(first) - 1)
    live = np.flatnonzero((spells.start <= last) & (spells.end > first))
    live = live[panel.due[spells.row[live]] > opens - _FORGOTTEN_AFTER]
    rows = spells.row[live]
    return live, panel.in_sample[rows] & (spells.counted_from[live] <= opens - YEAR * (1 - 0.5 / panel.frequency[rows]))


def payments_until(panel: Panel, rows: np.ndarray, day: int) -> np.ndarray:
    """How many payments after each row may go ex by `day`; at least one."""
    return np.maximum(np.ceil((day - panel.due[rows]) * panel.frequency[rows] / YEAR + 0.5).astype(np.int64), 1)


class Month:
    def __init__(self, chances: Chances, days: np.ndarray) -> None:
        self.panel = panel = chances.panel
        self.month, self.days = int(month_numbers(days[0])), days[:, None]
        self.spells, self.has_base = spells_in_force(panel, days[0], days[-1])
        self.rows = panel.spells.row[self.spells]
        self.in_force = (panel.spells.start[self.spells] <= self.days) & (self.days < panel.spells.end[self.spells])
        self._progress, horizon = panel.progress(self.days), last_days(self.month + max(HORIZONS.values()))
        self.upcoming = Upcoming(chances, self.spells, payments_until(panel, self.rows, int(horizon)), self.month)
        self.expected = self.upcoming.expected(self.days)

    def totals(self, months_on: int) -> Totals:
        panel, upcoming, expected = self.panel, self.upcoming, self.expected
        spans = last_days(self.month + months_on + np.array([[-13, -1], [-12, 0]]))
        per_share, dollars = (
            self._blend([panel.between(paid, self.rows, *span) for span in spans]) for paid in panel.paid
        )
        is_within = [(upcoming.ex_date > after) & (upcoming.ex_date <= last) for after, last in spans]
        shares, to_come = panel.shares[self.rows], expected.amount * self._blend(is_within)
        # A change at one payment carries over to all later ones.
        running = np.cumsum(to_come, axis=1)
        own_last = (np.r_[upcoming.starts[1:], to_come.shape[1]] - 1)[upcoming.owner]
        exposed = (running[:, own_last] - running + to_come) / np.maximum(1 + expected.gain - expected.loss, 0.05)
        exposed *= ~panel.spells.is_suspended[upcoming.spell]

        def by_spell(values: np.ndarray) -> np.ndarray:
            return np.add.reduceat(values, upcoming.starts, axis=1)

        found = (
            shares * (per_share + by_spell(to_come)),
            (shares > 0) * dollars + by_spell(to_come * expected.shares),
            shares * by_spell(exposed * expected.gain),
            shares * by_spell(exposed * expected.loss),
            shares**2 * by_spell(exposed**2 * expected.variance),
        )
        return Totals(*(values * self.in_force for values in found))

    def _blend(self, counts: list[np.ndarray]) -> np.ndarray:
        return (1 - self._progress) * counts[0] + self._progress * counts[1]
