"""The payments still to come from firms in given states, and what is expected of each on given days."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from cf_models.outlook import risk, schedule
from cf_models.outlook.amounts import without_extra
from cf_models.outlook.chances import Chances
from cf_models.outlook.habits import Features
from cf_models.outlook.panel import DOUBTED_FOR, YEAR

# A climate fades towards the usual one with a half-life of six months.
_CLIMATE_HALF_LIFE = 183
# Days past its expected ex-date after which a payment is missing, and not merely late.
MISSING_AFTER = 21
# The share of its old dividend that a suspender brings back in a year, on average over those that do not.
_RECOVERY = 0.15
_TINY = 1e-12


@dataclass(frozen=True)
class Expected:
    """By day and payment. Each chance is that of the event at this payment, as seen from the day."""

    amount: np.ndarray
    shares: np.ndarray
    p_raise: np.ndarray
    p_cut: np.ndarray
    p_stop: np.ndarray
    # The mean gain and loss at this payment, and the variance of its change, as shares of the one before.
    gain: np.ndarray
    loss: np.ndarray
    variance: np.ndarray


class Upcoming:
    """The next `counts` undeclared payments of each of some spells, side by side, with what was learned by `month`.

    `month` is one number, or one for each spell.
    """

    def __init__(self, chances: Chances, spells: np.ndarray, counts: np.ndarray, month: np.ndarray | int) -> None:
        self.chances, panel = chances, chances.panel
        self.owner = np.repeat(np.arange(len(spells)), counts)
        self.starts = np.cumsum(counts) - counts
        self.ahead = np.arange(len(self.owner)) - self.starts[self.owner] + 1
        self.spell = spells[self.owner]
        self.row = rows = panel.spells.row[self.spell]
        self.ex_date = schedule.ex_dates(panel, rows, self.ahead)
        self.declared_on = self.ex_date - schedule.leads(panel, rows, self.ahead)
        # A payment over a year on has the chances of the one a year before it.
        in_year = (self.ahead - 1) % panel.frequency[rows] + 1
        self._year_start = np.arange(len(rows)) - in_year + 1
        month = month if isinstance(month, int) else month[self.owner]
        features = chances.habits.of(rows, in_year)
        self._scores = {name: chances.score(name, features, month) for name in chances.coefficients}
        # A raise restarts the firm's clock, for the payments after it.
        features = chances.habits.of(rows, in_year, just_raised=True)
        self._after_raise = {name: chances.score(name, features, month) for name in ("raise", "loss", "rise")}

    def expected(self, day: np.ndarray) -> Expected:
        """`day` is a column of days, or a row with one for each payment."""
        panel, spells = self.chances.panel, self.chances.panel.spells
        wait, progress = np.maximum(self.declared_on - day, 0), panel.progress(day)
        fade = np.exp2(-wait / _CLIMATE_HALF_LIFE)
        of_spells = self.chances.risk.log_odds(self.row[self.starts], day if day.ndim > 1 else day[self.starts])
        log_odds = of_spells[..., self.owner]
        today = self.chances.climates(day, panel.industry[self.row]) | {"distress": risk.distress(log_odds)}
        climates = {name: now * fade for name, now in today.items()}
        score, after_raise = (
            {name: found.given(climates, progress) for name, found in scores.items()}
            for scores in (self._scores, self._after_raise)
        )

        first, again = _moves(score), _moves(after_raise)
        none_yet = _product(1 - first[0], self._year_start) / (1 - first[0])
        p_raise, p_loss, gain = (none_yet * a + (1 - none_yet) * b for a, b in zip(first, again, strict=True))
        p_stop = p_loss * expit(score["stop"])
        p_deep = (p_loss - p_stop) * expit(score["deep"])
        p_slip = p_loss - p_stop - p_deep

        # Where there is a price, the chance of a deep cut or a stop is that of cut_risk, and the others make room.
        priced = risk.by_payment(log_odds, self.ahead, panel.frequency[self.row])
        unpriced = np.clip(p_deep + p_stop, _TINY, 1 - _TINY)
        priced = np.where(np.isnan(priced), unpriced, priced)
        p_deep, p_stop = (each * priced / unpriced for each in (p_deep, p_stop))
        p_raise, p_slip, gain = (each * (1 - priced) / (1 - unpriced) for each in (p_raise, p_slip, gain))

        # A missing payment is a stop or a hole in the feed, in proportion to how often each happens.
        is_next, is_suspended = self.ahead == 1, spells.is_suspended[self.spell]
        is_sure = is_suspended & (~spells.is_inferred[self.spell] | (day >= spells.start[self.spell] + DOUBTED_FOR))
        due = np.maximum(self.ex_date, panel.prepaid_until[self.row])
        is_missing = is_next & (is_suspended | (day > due + MISSING_AFTER))
        stopped = np.where(is_sure, 1, p_stop / (p_stop + expit(score["hole"])))
        p_stop, was_stop = np.where(is_missing, stopped, p_stop), p_stop
        goes_on = np.where(is_missing, (1 - stopped) / np.maximum(1 - was_stop, _TINY), 1)
        p_raise, p_deep, p_slip, gain = (each * goes_on for each in (p_raise, p_deep, p_slip, gain))

        is_steady = ~panel.is_variable[self.row]
        gain = is_steady * gain
        loss = is_steady * (p_deep * np.clip(score["fall"], 0, 1) + p_slip * score["slip"]) + p_stop
        square = p_raise * score["rise_squared"] + p_deep * score["fall_squared"] + p_slip * score["slip"] ** 2 + p_stop
        own_start = self.starts[self.owner]
        # A product of logs never reaches zero, and what it left would pass for a payment.
        kept = _product(1 + gain - loss, own_start) * ~is_sure
        recovered = is_suspended * p_stop[..., own_start] * _RECOVERY * wait / YEAR
        paying = _product(1 - p_stop, own_start) / np.maximum(1 - p_stop, _TINY)
        return Expected(
            panel.level[self.row] * (kept + recovered),
            panel.shares[self.row] * np.exp(score["shares"] * self.ahead / panel.frequency[self.row]),
            paying * p_raise,
            paying * (p_deep + p_slip),
            paying * p_stop,
            gain,
            loss,
            np.maximum(square - (gain - loss) ** 2, 0),
        )

    def likeliest(self, expected: Expected, factor: np.ndarray | None = None) -> np.ndarray:
        """The amount before, with the likeliest raise wherever one since the last shown is more likely than not.

        A raise is a round amount once divided by its payment's split `factor`, by default that of the last dividend.
        """
        panel, amounts, own_start = self.chances.panel, self.chances.amounts, self.starts[self.owner]
        chance = expected.p_raise.copy()
        for ahead in range(2, self.ahead.max(initial=1) + 1):
            at = np.flatnonzero(self.ahead == ahead)
            # What is carried over is net of cuts, or a monthly payer's small chances would add up to a sure raise.
            carried = np.maximum(chance[..., at - 1] - expected.p_cut[..., at - 1], 0)
            chance[..., at] += (chance[..., at - 1] <= 0.5) * carried
        is_variable = panel.is_variable[self.row]
        falls_back = is_variable & (chance[..., own_start] <= 0.5)
        amount = np.where(falls_back, without_extra(panel, self.row), panel.amount[self.row])
        n_raises = _total((chance > 0.5) * ~is_variable * 1, own_start)
        raised = np.nonzero(n_raises)
        factor = amounts.factor[self.row] if factor is None else factor
        amount[raised] = amounts.after_raises(self.row[raised[-1]], n_raises[raised], factor[raised[-1]])
        return amount * (_total(expected.p_stop, own_start) < 0.5)


def _moves(score: Features) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The chance of a raise, that of a cut or a stop, and the mean gain."""
    p_raise = expit(score["raise"])
    return p_raise, (1 - p_raise) * expit(score["loss"]), p_raise * np.maximum(score["rise"], 0)


def _total(terms: np.ndarray, start: np.ndarray) -> np.ndarray:
    """For each payment, the sum from the one at `start` up to it."""
    running = np.cumsum(terms, axis=-1)
    return running - (running - terms)[..., start]


def _product(factors: np.ndarray, start: np.ndarray) -> np.ndarray:
    return np.exp(_total(np.log(np.maximum(factors, _TINY)), start))
