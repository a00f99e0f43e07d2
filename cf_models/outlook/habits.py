"""What a firm's own past says of one of its payments to come."""

import numpy as np
import pandas as pd
from scipy.special import logit

from cf_models.outlook.panel import Panel, as_dates
from cf_models.outlook.schedule import year_before

Features = dict[str, np.ndarray]


class Habits:
    def __init__(self, panel: Panel) -> None:
        self.panel, self.share_steps = panel, _share_steps(panel)
        raised, cut = panel.rise > 0, panel.fall > 0
        self._last_raise = np.maximum(panel.latest(raised), panel.run_start)
        seen, raises, cuts = (panel.recent(flags, 4) for flags in (panel.follows, raised, cut))
        usual_rise = (panel.recent(panel.rise, 4) + 0.08) / (raises + 1)
        self._own: Features = {
            "constant": np.ones(len(seen)),
            "slowness": np.log(4 / panel.frequency),
            "raise_habit": logit((raises + 0.5) / (seen + 2)) - logit(0.25),
            "cut_habit": np.log1p(16 * cuts / (seen + 4)),
            "cut_this_year": panel.recent(cut, 1) > 0,
            "is_new": seen < panel.frequency,
            "is_variable": panel.is_variable,
            "usual_rise": usual_rise,
            "last_rise": np.where(raised[self._last_raise], panel.rise[self._last_raise], usual_rise),
            "usual_fall": (panel.recent(panel.fall, 4) + 0.1) / (cuts + 0.2),
            "size": _relative_size(panel),
            "buybacks": panel.recent(self.share_steps / panel.frequency, 1),
        }

    def of(self, rows: np.ndarray, ahead: np.ndarray, just_raised: bool = False) -> Features:
        """For the payment `ahead` of each row, at most a year on, if no raise comes first or if one just has."""
        panel, frequency = self.panel, self.panel.frequency[rows]
        twin = year_before(panel, rows, ahead)[0]
        years = np.full(len(rows), 0.5) if just_raised else (rows + ahead - self._last_raise[rows]) / frequency
        year_ago, two_years_ago = (
            (then > panel.run_start[rows]) & (panel.rise[np.maximum(then, 0)] > 0) for then in (twin, twin - frequency)
        )
        own = {name: values[rows] for name, values in self._own.items()}
        return own | {
            "raised_a_year_ago": year_ago,
            "raised_two_years_ago": two_years_ago,
            "is_due": years == 1,
            "is_late": (years > 1) & (years <= 2),
            "is_frozen": years > 2,
            "is_anniversary": (years > 1) & (years % 1 == 0),
            "habit_when_early": own["raise_habit"] * (years < 1),
        }


def _relative_size(panel: Panel) -> np.ndarray:
    """Log annual dollars, against the mean of those declared in the year before."""
    dollars = panel.amount * panel.frequency * panel.shares
    size = pd.Series(np.log(np.where(dollars > 0, dollars, np.nan)), as_dates(panel.known))
    days = size.groupby(level=0).agg(["sum", "count"]).rolling("365D").sum()
    return (size - (days["sum"] / days["count"]).reindex(size.index)).fillna(0).clip(-3, 3).to_numpy()


def _share_steps(panel: Panel) -> np.ndarray:
    """Each payment's log change in shares at an annual rate, with mergers and vendors' glitches cut down."""
    counted = np.where(panel.shares > 0, panel.shares, np.nan)
    step = np.log(counted / np.roll(counted, 1)) * panel.frequency
    return np.where(panel.follows, np.nan_to_num(np.clip(step, -0.15, 0.15)), 0)
