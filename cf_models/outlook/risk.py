"""Each payer's chance of a deep cut or a stop within a year: a logistic regression on its price and its dividends."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import exprel

from cf_models.outlook import cuts, schedule
from cf_models.outlook.habits import Features
from cf_models.outlook.learning import Prior, learn_around
from cf_models.outlook.panel import Panel, last_days, month_numbers
from cf_models.outlook.prices import Prices

# Months until a day's outcome is known: twelve, and seven for silence to show a stop.
_SETTLED_AFTER = 19
# One cut is the outcome of twelve month ends.
_WEIGHT = 1 / 12
_ORDINARY_YIELD, _ORDINARY_VOLATILITY = 0.025, 0.25
# At these log odds a cut is as likely at any of the year's payments. Both figures fit the cuts of 2000 to 2011.
_EVEN_LOG_ODDS, _TILT = -1.8, 0.9

# The means are those of US payers up to 2011, from `python -m benchmarks.cut_risk DATA --prior`.
PRIORS = {
    "priced": Prior(
        {
            "constant": (-3.51, 0.5),
            "yield": (0.91, 0.15),
            "high_yield": (0.46, 0.15),
            "token_yield": (0.38, 0.15),
            "yield_over_usual": (1.00, 0.15),
            "fall": (0.87, 0.15),
            "quarter_return": (-0.75, 0.15),
            "volatility": (0.57, 0.15),
            "raised": (-0.78, 0.15),
            "cut": (0.63, 0.15),
            "leap": (0.40, 0.15),
            "slowness": (1.15, 0.15),
            "is_variable": (0.34, 0.15),
            "lateness": (0.59, 0.15),
        }
    ),
    "unpriced": Prior(
        {
            "constant": (-2.75, 0.5),
            "raised": (-0.95, 0.15),
            "cut": (1.02, 0.15),
            "leap": (1.13, 0.15),
            "slowness": (0.53, 0.15),
            "is_variable": (0.53, 0.15),
            "lateness": (0.80, 0.15),
        }
    ),
}


@dataclass(frozen=True)
class Lessons:
    """The sample's payers at month ends whose outcome is settled, and the month in which each was."""

    terms: Features
    was_cut: np.ndarray
    rows: np.ndarray
    day: np.ndarray
    settled_in: np.ndarray

    def for_prior(self, prior: Prior) -> tuple[np.ndarray, np.ndarray]:
        """Its terms side by side, and which rows have them all."""
        x = np.stack([self.terms[name] for name in prior.terms], axis=1, dtype=float)
        return x, np.isfinite(x).all(axis=1)


class Risk:
    """Ready for any day up to `last_day`. `closes` are the rows of usable_prices."""

    def __init__(
        self, panel: Panel, closes: pd.DataFrame | None, last_day: int, priors: Mapping[str, Prior] = PRIORS
    ) -> None:
        self.panel, self.prices, self._priors = panel, Prices(panel, closes, last_day), priors
        rates = pd.Series(np.log(panel.ratio)).groupby(panel.run_start).cumsum()
        lowest = pd.concat([rates.groupby(panel.run_start).shift(back) for back in range(5)], axis=1).min(axis=1)
        self._dividends: Features = {
            "raises": panel.recent(panel.rise > 0, 1),
            "cuts": panel.recent(panel.fall > 0, 1),
            "over_lowest": (rates - lowest).to_numpy(),
            "frequency": panel.frequency,
            "is_variable": panel.is_variable,
        }
        self._next_ex_date = schedule.ex_dates(panel, panel.index, np.ones(len(panel.index), np.int64))

        self._first_month = int(month_numbers(panel.known.min()))
        n_months, lessons = int(month_numbers(last_day)) - self._first_month + 1, self.lessons(last_day)
        self.coefficients = {}
        for name, prior in priors.items():
            x, has_terms = lessons.for_prior(prior)
            month = lessons.settled_in[has_terms] - self._first_month
            self.coefficients[name] = learn_around(
                prior, x[has_terms], lessons.was_cut[has_terms], month, n_months, _WEIGHT
            )

    def lessons(self, last_day: int) -> Lessons:
        days = cuts.month_ends(self.panel, int(last_days(month_numbers(last_day) - _SETTLED_AFTER)))
        rows, day = cuts.payers_on(self.panel, days)
        settled_in = month_numbers(day) + _SETTLED_AFTER
        rate = cuts.rates_a_year_on(self.prices, rows, day, last_days(settled_in))
        teaches = np.isfinite(rate) & self.panel.in_sample[rows]
        rows, day, settled_in, rate = (each[teaches] for each in (rows, day, settled_in, rate))
        return Lessons(_terms(self.facts(rows, day)), rate <= 1 - cuts.DEEP_CUT, rows, day, settled_in)

    def facts(self, rows: np.ndarray, day: np.ndarray) -> Features:
        """What is known on `day` of the firms whose latest dividends are `rows`."""
        dividends = {name: values[rows] for name, values in self._dividends.items()}
        return self.prices.facts(rows, day) | dividends | {"days_late": day - self._next_ex_date[rows]}

    def parts(self, model: str, facts: Features, day: np.ndarray) -> Features:
        """What each term adds to the log odds. What a month taught comes in over the next, so that no day leaps."""
        now, progress, terms = month_numbers(day) - self._first_month, self.panel.progress(day), _terms(facts)
        return {
            name: terms[name] * (path[np.maximum(now - 1, 0)] * (1 - progress) + path[now] * progress)
            for name, path in zip(self._priors[model].terms, self.coefficients[model].T, strict=True)
        }

    def log_odds(self, rows: np.ndarray, day: np.ndarray) -> np.ndarray:
        """From the price, and NaN without one. Whether a late payment has stopped is left to the caller."""
        parts = self.parts("priced", self.facts(rows, day), day)
        return np.asarray(sum(part for name, part in parts.items() if name != "lateness"))


def distress(log_odds: np.ndarray) -> np.ndarray:
    """How far the log odds lie above those of a 2% chance; zero without a price."""
    return np.nan_to_num(np.clip(log_odds + 4, -1.5, 4))


def by_payment(log_odds: np.ndarray, ahead: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """A year's chance, spread over its payments. A firm in trouble cuts soon; a sound one must first get into it."""
    tilt = np.clip(_TILT * (_EVEN_LOG_ODDS - log_odds), -2.5, 1.5)
    share = np.exp(tilt * (np.minimum(ahead, frequency) - 1) / frequency) * exprel(tilt / frequency) / exprel(tilt)
    return -np.expm1(-np.log1p(np.exp(log_odds)) * share / frequency)


def _terms(facts: Features) -> Features:
    """Each is zero for an ordinary payer, and bounded so that no one figure makes a cut certain."""
    log_yield = facts["yield"]
    return {
        "constant": np.ones(log_yield.shape),
        "yield": np.clip(log_yield, np.log(0.004), np.log(0.25)) - np.log(_ORDINARY_YIELD),
        "high_yield": 10 * np.clip(np.exp(log_yield) - 0.04, 0, 0.12),
        "token_yield": np.clip(np.log(0.01) - log_yield, 0, 2),
        "yield_over_usual": np.clip(log_yield - facts["usual_yield"], 0, 1.5),
        "fall": np.minimum(-facts["fall"], 1.5),
        "quarter_return": np.clip(facts["quarter_return"], -0.7, 0.5),
        "volatility": np.log(np.clip(facts["volatility"], 0.1, 1.5) / _ORDINARY_VOLATILITY),
        "raised": (facts["raises"] > 0) - 0.5,
        "cut": facts["cuts"] > 0,
        # A rate far above the last few may hold an extra that will not come again.
        "leap": np.clip(facts["over_lowest"] - 0.2, 0, 0.7),
        "slowness": np.maximum(np.log(4 / facts["frequency"]), 0),
        "is_variable": facts["is_variable"],
        "lateness": np.clip((facts["days_late"] - 7) / 30, 0, 3),
    }
