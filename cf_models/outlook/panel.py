"""Every payer's history as arrays. A row holds what was known once its own payment was declared, and nothing later."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

YEAR = 365.25
_FAR = 10**6
Days = np.ndarray | int
# Amounts restated for a split differ by their rounding. sql/outlook/payer_states.sql has the same bound.
_SMALLEST_CHANGE = 0.002
# A larger raise teaches nothing about the next one.
_LARGEST_RAISE = 0.6
# Days for which the next dividend may still show an inferred suspension to be a hole in the feed.
DOUBTED_FOR = 75
_BREAKS = ("entry", "initiation", "resumption")


def day_numbers(dates: pd.Series | pd.DatetimeIndex | np.ndarray) -> np.ndarray:
    return np.asarray(dates).astype("datetime64[D]").astype(np.int64)


def as_dates(days: Days) -> np.ndarray:
    return np.asarray(days, dtype=np.int64).astype("datetime64[D]").astype("datetime64[ms]")


def month_numbers(days: Days) -> np.ndarray:
    return np.asarray(days, dtype=np.int64).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def last_days(months: np.ndarray | int) -> np.ndarray:
    return day_numbers(np.asarray(months + 1).astype("datetime64[M]")) - 1


@dataclass(frozen=True)
class Spells:
    """The spans in which a security's state stands still, from `start` up to but not including `end`."""

    row: np.ndarray  # its latest payment
    start: np.ndarray
    end: np.ndarray
    is_suspended: np.ndarray
    is_inferred: np.ndarray
    counted_from: np.ndarray  # the first ex-date from which its past is known


class Panel:
    """`payments` and `states` are the tables regular_dividends and payer_states. `sessions` are the trading
    days, from the first payment to two years past the last.

    A hole in the feed is filled at the earlier amount, on the day that the next dividend shows it to be one.
    Firms outside the sample, such as REITs, get forecasts, but teach nothing and are in no sum.
    """

    def __init__(
        self, payments: pd.DataFrame, states: pd.DataFrame, industries: Sequence[str], sessions: pd.DatetimeIndex
    ) -> None:
        self.industries, self.sessions = industries, day_numbers(sessions)
        self.states = states.sort_values(["security_id", "date"], ignore_index=True)
        self.rows = rows = _with_holes_filled(payments, self.states)
        self.firm, self.securities = pd.factorize(rows.security_id)
        self.due, self.known = day_numbers(rows.due_on), day_numbers(rows.known_on)
        # A pro-rated payment, or several made at once, counts as one period's. `cash` is what was declared.
        self.cash, self.shares = rows.base_amount.to_numpy(), rows.base_shares.fillna(0).to_numpy()
        self.amount = rows.get("period_amount", rows.base_amount).to_numpy()
        self.frequency = rows.frequency.to_numpy(dtype=np.int64)
        self.industry = pd.Categorical(rows.industry, industries).codes.astype(np.int64)
        self.is_filled = rows.is_filled.to_numpy()
        self.index = np.arange(len(rows))
        self.in_sample = rows.in_sample.to_numpy(bool) if "in_sample" in rows else np.ones(len(rows), bool)
        self.first = self.latest(np.r_[True, np.diff(self.firm) != 0])
        # Whether the payment is the next in an unbroken run, so that it can be compared with the last.
        self.follows = ~rows.is_break.to_numpy()
        self.run_start = self.latest(~self.follows)
        # The way back from a one-off amount is no cut, but it is what shows a firm's amounts to be variable.
        step = self.amount / np.roll(self.amount, 1)
        has_fallen = self.follows & (self.frequency == np.roll(self.frequency, 1)) & (step < 1 - _SMALLEST_CHANGE)
        self.ratio = np.where(has_fallen, step, rows.ratio.fillna(1))
        change = np.where(self.follows, self.ratio - 1, 0)
        self.rise = np.where(change > _SMALLEST_CHANGE, np.minimum(change, _LARGEST_RAISE), 0)
        self.fall = np.where(change < -_SMALLEST_CHANGE, -change, 0)
        self._keys = self.firm * _FAR + self.due

    def latest(self, flags: np.ndarray) -> np.ndarray:
        """For each row, the last flagged one up to it, of any firm; -1 if there is none."""
        return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), -1))

    def named(self, rows: np.ndarray) -> pd.DataFrame:
        """The columns that open a table of firms."""
        names = self.rows[["security_id", "ticker", "name", "industry"]].iloc[rows].reset_index(drop=True)
        return names.assign(in_sample=self.in_sample[rows])

    def known_by(self, firm: np.ndarray, day: Days) -> np.ndarray:
        """The firm's latest row that was known at the end of `day`; -1 if there is none."""
        row = np.searchsorted(self.firm * _FAR + self.known, firm * _FAR + day, side="right") - 1
        return np.where(self.firm[row] == firm, row, -1)

    def progress(self, day: np.ndarray) -> np.ndarray:
        """The share of its month's trading days that are over at the end of `day`."""
        opens, closes = self.sessions_around(month_numbers(day))
        return (np.searchsorted(self.sessions, day, side="right") - opens) / (closes - opens)

    def sessions_around(self, month: np.ndarray) -> np.ndarray:
        """How many sessions lie before each month, and how many up to its end."""
        return np.searchsorted(self.sessions, last_days(np.array([month - 1, month])), side="right")

    def running(self, values: np.ndarray) -> np.ndarray:
        """Each firm's running total, kept apart so that no other firm's later rows can touch its rounding."""
        return pd.Series(values, dtype=float).groupby(self.firm).cumsum().to_numpy()

    def between(self, running: np.ndarray, rows: np.ndarray, after: Days, last: Days) -> np.ndarray:
        """The total over a span of ex-dates, among the firm's payments that were known at each of `rows`."""

        def up_to(day: Days) -> np.ndarray:
            row = np.minimum(np.searchsorted(self._keys, self.firm[rows] * _FAR + day, side="right") - 1, rows)
            return np.where(row >= self.first[rows], running[row], 0)

        return up_to(last) - up_to(after)

    def totals_by(self, running: np.ndarray, days: np.ndarray) -> np.ndarray:
        """By day and firm, the total of the payments that had gone ex, whenever they became known."""
        totals = np.zeros((len(days), len(self.securities)))
        for firm, rows in enumerate(np.split(self.index, np.flatnonzero(np.diff(self.firm)) + 1)):
            totals[:, firm] = np.r_[0, running[rows]][np.searchsorted(self.due[rows], days, side="right")]
        return totals

    def recent(self, values: np.ndarray, years: float) -> np.ndarray:
        """For each row, the firm's total over the years up to it. Two weeks are spared for dates that drift."""
        return self.between(self.running(values), self.index, self.due - int(years * YEAR) + 14, self.due)

    @cached_property
    def paid(self) -> tuple[np.ndarray, np.ndarray]:
        """Running totals per share and in dollars. Payments before a firm's first share count are at that count."""
        shares = self.rows.base_shares.groupby(self.firm).bfill().fillna(0).to_numpy()
        return self.running(self.amount), self.running(self.amount * shares)

    @cached_property
    def is_variable(self) -> np.ndarray:
        """Pays what it earns, up and down, so that its latest amount is no rate."""
        return (self.recent(self.fall > 0.1, 2.2) >= 2) & (self.recent(self.rise > 0.1, 2.2) >= 1)

    @cached_property
    def is_new_high(self) -> np.ndarray:
        """A raise, and not the way back from a dip in the last two payments, which says nothing of the next raise."""
        earlier = np.maximum(self.index - np.array([[2], [3]]), self.run_start)
        rate = self.amount * self.frequency
        return (self.rise > 0) & (rate > (1 + _SMALLEST_CHANGE) * rate[earlier].max(axis=0))

    @cached_property
    def keeps_weekday(self) -> np.ndarray:
        """Whether half of the last year's ex-dates fell on the same weekday as a year before."""
        twin = np.maximum(self.index - self.frequency, self.first)
        return self.recent(np.where((self.due - self.due[twin]) % 7 == 0, 1, -1), 1) >= 0

    @cached_property
    def prepaid_until(self) -> np.ndarray:
        """The next ex-date of a firm that may have paid some periods in advance, and otherwise its own."""
        next_due = day_numbers(self.rows.get("next_due_on", self.rows.due_on))
        return np.where(next_due > self.due + 1.4 * YEAR / self.frequency, next_due, self.due)

    @cached_property
    def first_whole(self) -> np.ndarray:
        """The firm's first payment, or its second if the first was pro-rated."""
        if "follows_stub" not in self.rows:
            return self.first
        second = np.minimum(self.first + 1, self.index)
        return np.where(self.rows.follows_stub.to_numpy(bool)[second], second, self.first)

    @cached_property
    def level(self) -> np.ndarray:
        """The amount from which the next ones are reckoned."""
        year_mean = self.recent(self.amount, 1) / self.recent(np.ones(len(self.amount)), 1)
        return np.where(self.is_variable, (self.amount + year_mean) / 2, self.amount)

    @cached_property
    def spells(self) -> Spells:
        states = self.states
        firm, start = self.securities.get_indexer(states.security_id), day_numbers(states.date)
        end = np.where(np.r_[np.diff(firm) == 0, False], np.roll(start, -1), _FAR)
        row = np.searchsorted(self._keys, firm * _FAR + day_numbers(states.due_on))
        is_newcomer = pd.Series(states.is_newcomer.to_numpy()).groupby(firm).transform("first").to_numpy()
        counted_from = np.where(is_newcomer, self.due[self.first[row]], -_FAR)
        columns = (row, start, end, (states.event == "suspension").to_numpy(), states.is_inferred.to_numpy())
        return Spells(*(column[(states.event != "exit").to_numpy()] for column in (*columns, counted_from)))


def standing_suspensions(panel: Panel, last_day: int) -> tuple[np.ndarray, np.ndarray]:
    """The spells of suspension known by `last_day` to be no hole in the feed, and the day from which each was."""
    spells = panel.spells
    known = spells.start + DOUBTED_FOR * spells.is_inferred
    chosen = np.flatnonzero(spells.is_suspended & (known < spells.end) & (known <= last_day))
    return chosen, known[chosen]


def sample_suspensions(panel: Panel, last_day: int) -> tuple[np.ndarray, np.ndarray]:
    """Those of the standing suspensions that are of firms in the sample."""
    spells, known = standing_suspensions(panel, last_day)
    chosen = panel.in_sample[panel.spells.row[spells]]
    return spells[chosen], known[chosen]


def _with_holes_filled(payments: pd.DataFrame, states: pd.DataFrame) -> pd.DataFrame:
    rows = payments.sort_values(["security_id", "due_on"], ignore_index=True)
    day = ["security_id", "known_on"]
    breaks = pd.MultiIndex.from_frame(states.loc[states.event.isin(_BREAKS), ["security_id", "date"]])
    rows["is_break"] = pd.MultiIndex.from_frame(rows[day]).isin(breaks) & ~rows.duplicated(day)
    due, frequency = day_numbers(rows.due_on), rows.frequency.to_numpy(dtype=np.int64)
    gap = np.diff(due, prepend=due[:1])
    periods = (gap * np.minimum(frequency, np.roll(frequency, 1)) / YEAR + 0.35).astype(np.int64)
    missing = np.where(rows.is_break, 0, np.maximum(periods - 1, 0))
    after = np.repeat(np.arange(len(rows)), missing)
    place = np.arange(len(after)) - np.searchsorted(after, after) + 1
    holes = rows.iloc[after - 1].assign(
        due_on=as_dates(due[after - 1] + gap[after] * place // (missing[after] + 1)),
        known_on=rows.known_on.to_numpy()[after],
        pay_date=pd.NaT,
        ratio=1.0,
        is_break=False,
        is_filled=True,
    )
    filled = pd.concat([rows.assign(is_filled=False), holes.astype(rows.dtypes)])
    return filled.sort_values(["security_id", "due_on"], ignore_index=True)
