"""What a firm's own past says of one of its payments to come."""

import numpy as np
import pandas as pd
from scipy.special import logit

from cf_models.outlook.panel import Panel, as_dates
from cf_models.outlook.schedule import year_before

Features = dict[str, np.ndarray]
# What a firm with no raise yet is taken to raise by, and how many raises that guess counts for.
_COMMON_RISE, _COMMON_WEIGHT = 0.1, 0.3
_STREAK_YEARS = 5


class Habits:
    def __init__(self, panel: Panel) -> None:
        self.panel, self.share_steps = panel, _share_steps(panel)
        raised, cut = panel.rise > 0, panel.fall > 0
        self._last_raise = np.maximum(panel.latest(raised), panel.run_start)
        # Payments between the last two raises, for a firm that does not raise once a year; else zero.
        earlier = self._last_raise[np.maximum(self._last_raise - 1, 0)]
        pace = self._last_raise - earlier
        self._pace = pace * (raised[self._last_raise] & raised[earlier] & (pace != panel.frequency))
        seen, raises, cuts = (panel.recent(flags, 4) for flags in (panel.follows, raised, cut))
        self.usual_rise = _usual_rise(panel)
        self._own: Features = {
            "constant": np.ones(len(seen)),
            "slowness": np.log(4 / panel.frequency),
            "raise_habit": logit((raises + 0.5) / (seen + 2)) - logit(0.25),
            "cut_habit": np.log1p(16 * cuts / (seen + 4)),
            "cut_this_year": panel.recent(cut, 1) > 0,
            "is_new": seen < panel.frequency,
            "is_variable": panel.is_variable,
            "usual_rise": self.usual_rise,
            "boldness": np.log(self.usual_rise / _COMMON_RISE),
            "usual_fall": (panel.recent(panel.fall, 4) + 0.1) / (cuts + 0.2),
            "size": _relative_size(panel),
            "buybacks": panel.recent(self.share_steps / panel.frequency, 1),
        }

    def of(self, rows: np.ndarray, ahead: np.ndarray, just_raised: bool = False) -> Features:
        """For the payment `ahead` of each row, at most a year on, if no raise comes first or if one just has."""
        panel, frequency = self.panel, self.panel.frequency[rows]
        twin = year_before(panel, rows, ahead)[0]
        since = rows + ahead - self._last_raise[rows]
        years = np.full(len(rows), 0.5) if just_raised else since / frequency
        twins = twin - frequency * np.arange(_STREAK_YEARS)[:, None]
        raised_then = (twins > panel.run_start[rows]) & (panel.rise[np.maximum(twins, 0)] > 0)
        own = {name: values[rows] for name, values in self._own.items()}
        return own | {
            "raised_a_year_ago": raised_then[0],
            "raised_two_years_ago": raised_then[1],
            "streak_when_due": raised_then.cumprod(axis=0).mean(axis=0) * (years == 1),
            "is_due_at_own_pace": self._pace[rows] == (1 if just_raised else since),
            "is_due": years == 1,
            "is_late": (years > 1) & (years <= 2),
            "is_frozen": years > 2,
            "is_anniversary": (years > 1) & (years % 1 == 0),
            "habit_when_early": own["raise_habit"] * (years < 1),
        }


def _usual_rise(panel: Panel) -> np.ndarray:
    """The geometric mean of the firm's raises, so that one leap sets no habit. Each counts half as much as the next."""
    raised = np.flatnonzero(panel.is_new_high)
    if not len(raised):
        return np.full(len(panel.index), _COMMON_RISE)
    logs = pd.DataFrame({"total": np.log(panel.rise[raised] / _COMMON_RISE), "weight": 1.0}, raised)
    sums = logs.groupby(panel.firm[raised]).ewm(halflife=1).sum().droplevel(0)
    mean = (sums.total / (sums.weight + _COMMON_WEIGHT)).reindex(panel.index).groupby(panel.firm).ffill()
    return _COMMON_RISE * np.exp(mean.fillna(0).to_numpy())


def _relative_size(panel: Panel) -> np.ndarray:
    """Log annual dollars, against the mean of those that the sample declared in the year before."""
    dollars = panel.amount * panel.frequency * panel.shares
    size = pd.Series(np.log(np.where(dollars > 0, dollars, np.nan)), as_dates(panel.known))
    days = size.where(panel.in_sample).groupby(level=0).agg(["sum", "count"]).rolling("365D").sum()
    return (size - (days["sum"] / days["count"]).reindex(size.index)).fillna(0).clip(-3, 3).to_numpy()


def _share_steps(panel: Panel) -> np.ndarray:
    """Each payment's log change in shares at an annual rate, with mergers and vendors' glitches cut down."""
    counted = np.where(panel.shares > 0, panel.shares, np.nan)
    step = np.log(counted / np.roll(counted, 1)) * panel.frequency
    return np.where(panel.follows, np.nan_to_num(np.clip(step, -0.15, 0.15)), 0)
