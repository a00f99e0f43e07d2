"""The chances that a payment is raised, cut or stopped, and by how much, as the panel's past has taught them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cf_models.outlook import climate
from cf_models.outlook.amounts import Amounts
from cf_models.outlook.cuts import DEEP_CUT
from cf_models.outlook.habits import Features, Habits
from cf_models.outlook.learning import Prior, learn
from cf_models.outlook.panel import DOUBTED_FOR as DOUBTED_FOR  # released under this name
from cf_models.outlook.panel import Panel, month_numbers, sample_suspensions
from cf_models.outlook.panel import standing_suspensions as standing_suspensions  # so is this
from cf_models.outlook.risk import Risk, distress

_LOOSE = (0.0, 1.5)
PRIORS = {
    "raise": Prior(
        {"constant": (-2, 1.5), "raise_habit": (0.5, 0.5), "losses": (0, 0.3)}
        | {"raising": (5, 10), "industry_raising": (5, 10), "is_due": (2, 1.5), "raised_a_year_ago": (1, 1.5)}
        | dict.fromkeys(("slowness", "raised_two_years_ago", "is_late", "is_frozen", "is_anniversary"), _LOOSE)
        | dict.fromkeys(("habit_when_early", "cut_this_year", "is_new", "is_variable"), _LOOSE)
        | dict.fromkeys(("streak_when_due", "is_due_at_own_pace"), _LOOSE)
        | {"distress": (-0.3, 0.2)}
    ),
    # A cut or a stop, given no raise.
    "loss": Prior(
        {"constant": (-4.5, 1), "losses": (0.8, 0.3), "industry_losses": (0.8, 0.3)}
        | {"cut_habit": (1, 0.7), "raise_habit": (0, 0.5), "slowness": (1, 0.5), "raising": (0, 10)}
        | dict.fromkeys(("is_due", "is_late", "is_frozen", "cut_this_year", "is_new", "is_variable"), (0, 0.7))
    ),
    # A stop, given a loss.
    "stop": Prior({"constant": (-1.5, 1), "losses": (0.5, 0.5), "cut_habit": (-1, 1), "is_variable": (-1, 1)}),
    # A cut of a fifth or more, given a cut.
    "deep": Prior({"constant": (0, 1), "usual_fall": (4, 2)}),
    # As a multiple of the firm's usual raise.
    "rise": Prior(
        {"constant": (1, 0.3), "boldness": (-0.2, 0.2), "size": (0, 0.05), "raise_habit": (0, 0.2)}
        | {"raising": (5, 4), "industry_raising": (5, 4), "distress": (-0.1, 0.1)}
        | dict.fromkeys(("is_due", "is_late", "is_frozen", "is_new", "slowness"), (0, 0.4)),
        noise=0.8,
    ),
    # The size of a deep cut, and that of a lesser one.
    "fall": Prior({"constant": (0.55, 0.1), "losses": (0, 0.05)}, noise=0.25),
    "slip": Prior({"constant": (0.08, 0.05)}, noise=0.05),
    "rise_squared": Prior({"constant": (0.02, 0.02)}, noise=0.05),
    "fall_squared": Prior({"constant": (0.35, 0.1)}, noise=0.25),
    "shares": Prior({"constant": (0, 0.01), "buybacks": (0.5, 0.3)}, noise=0.05),
    # The share of payments that a feed leaves out.
    "hole": Prior({"constant": (-5, 1)}),
}
CLIMATES = ("losses", "industry_losses", "raising", "industry_raising")
# The terms that move from day to day.
_DAILY = (*CLIMATES, "distress")


@dataclass(frozen=True)
class Score:
    """A regression's value for some payments: the firm's own part, and the slopes on the day's climate.

    Each holds its value a month earlier, and now. What a month taught comes in over the next, so that no day leaps.
    """

    own: np.ndarray
    slopes: dict[str, np.ndarray]

    def given(self, climates: Features, progress: np.ndarray) -> np.ndarray:
        def blended(pair: np.ndarray) -> np.ndarray:
            return pair[0] + progress * (pair[1] - pair[0])

        return sum((blended(slope) * climates[name] for name, slope in self.slopes.items()), blended(self.own))


class Chances:
    """Ready for any day up to `last_day`. `closes` are the rows of usable_prices."""

    def __init__(self, panel: Panel, last_day: int, closes: pd.DataFrame | None = None) -> None:
        self.panel, self.habits = panel, Habits(panel)
        self._origin = int(panel.known.min()) - 1
        self._first_month = int(month_numbers(np.array(self._origin)))
        self.last_day = last_day = max(last_day, int(panel.known.max()), int(panel.spells.start.max()))
        n_months = int(month_numbers(np.array(last_day))) - self._first_month + 1
        self.risk = Risk(panel, closes, last_day)

        # Each decision: a payment that follows another, or a suspension in its place.
        paid, stopped = panel.index[panel.follows & panel.in_sample], sample_suspensions(panel, last_day)
        before = np.r_[paid - 1, panel.spells.row[stopped[0]]]
        day = np.r_[panel.known[paid], stopped[1]]
        is_stop, none = np.arange(len(day)) >= len(paid), np.zeros(len(stopped[1]))
        rise, fall = np.r_[panel.rise[paid], none], np.r_[panel.fall[paid], none + 1]
        is_hole = np.r_[panel.is_filled[paid], none] > 0
        features = self.habits.of(before, np.ones(len(day), np.int64))
        steady = ~features["is_variable"] & ~is_hole

        industry = panel.industry[before]
        shape = (last_day - self._origin + 1, len(panel.industries))
        self._climates = [
            series
            for chosen, value, usual, in_logs in (
                (steady, fall, 0.004, True),
                (steady & features["is_due"], np.minimum(rise, 0.25), 0.07, False),
            )
            for series in climate.unusual(
                day[chosen] - self._origin, industry[chosen], value[chosen], shape, usual, in_logs
            )
        ]
        features |= self.climates(day - 1, industry)
        features["distress"] = distress(self.risk.log_odds(before, np.maximum(day - 1, panel.known[before])))

        has_counts = np.r_[~panel.rows.shares_from_later.to_numpy()[paid - 1], none > 0]
        is_cut, is_deep = (fall > 0) & ~is_stop, fall >= DEEP_CUT
        outcomes = {
            "raise": (~is_hole, rise > 0),
            "loss": (~is_hole & (rise == 0), fall > 0),
            "stop": (fall > 0, is_stop),
            "rise": (steady & (rise > 0), rise / features["usual_rise"]),
            "deep": (is_cut, is_deep),
            "fall": (steady & is_cut & is_deep, fall),
            "slip": (steady & is_cut & ~is_deep, fall),
            "rise_squared": (steady & (rise > 0), rise**2),
            "fall_squared": (steady & is_cut & is_deep, fall**2),
            "shares": (has_counts & ~is_hole, np.r_[self.habits.share_steps[paid], none]),
            "hole": (~is_stop, is_hole),
        }
        month, self.coefficients = month_numbers(day) - self._first_month, {}
        for name, (chosen, outcome) in outcomes.items():
            x = np.stack([features[term][chosen] for term in PRIORS[name].terms], axis=1, dtype=float)
            y = outcome[chosen].astype(float)
            if name == "rise":
                # Weighted by the root of dollars, or the many small payers' leaps would set the large ones' raises.
                root_weight = np.exp(features["size"][chosen] / 4)
                x, y = x * root_weight[:, None], y * root_weight
            self.coefficients[name] = learn(PRIORS[name], x, y, month[chosen], n_months)

    @cached_property
    def amounts(self) -> Amounts:
        return Amounts(self.habits)

    def climates(self, day: np.ndarray, industry: np.ndarray) -> Features:
        """As they stand at the end of `day`."""
        at = day - self._origin
        values = [series[at] if series.ndim == 1 else series[at, industry] for series in self._climates]
        return dict(zip(CLIMATES, values, strict=True))

    def score(self, name: str, features: Features, month: np.ndarray | int) -> Score:
        now = np.atleast_1d(month) - self._first_month
        pairs = self.coefficients[name].T.take([np.maximum(now - 1, 0), now], axis=1)
        if name == "rise":
            pairs = pairs * features["usual_rise"]
        found = dict(zip(PRIORS[name].terms, pairs, strict=True))
        slopes = {term: found.pop(term) for term in _DAILY if term in found}
        return Score(np.asarray(sum(pair * features[term] for term, pair in found.items())), slopes)
