"""One firm of the feed, the means to corrupt it, and the record of what was done."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from tests.ticker_feed import DIVIDENDS, SPLITS

DATES = ("declaration_date", "ex_dividend_date", "record_date", "pay_date")
ALWAYS = (pd.Timestamp("1900-01-01"), pd.Timestamp("2099-12-31"))


@dataclass
class Corruption:
    kind: str
    variety: str
    permno: int
    ticker: str
    rows: list = field(default_factory=list)  # ids of the rows that it changed, added or removed
    rivals: list = field(default_factory=list)  # ids of sound rows that a screen may not be able to tell from them
    spans: dict = field(default_factory=dict)  # by firm, the first and last day that it can move
    is_real: bool = False  # the firm did pay so, and the clean market has what it would have paid in even periods
    is_of_another: bool = False  # its rows are another security's, so the firm should lose none of its days


@dataclass(frozen=True)
class Among:
    """A variety that only the firms which this query finds can have."""

    firms: str
    plant: Callable
    types: tuple = ("common",)


class Unsuitable(Exception):
    """This firm cannot have this fault. Raised before anything is edited."""


class Site:
    """One firm, and the means to corrupt it."""

    def __init__(self, corrupter, corruption):
        self.feed, self.rng, self.made = corrupter.feed, corrupter.rng, corruption
        self._corrupter = corrupter
        self.firm = self.feed.firms.loc[corruption.permno]
        self.period = 365 / self.firm.frequency

    def rows(self, record):
        return self.feed.rows(record, self.firm.permno)

    def regular(self):
        return self.rows(DIVIDENDS).query("dividend_type == 'CD'")

    def one(self, rows, length=1):
        """A random row, or a run of them."""
        require(len(rows) >= length)
        first = self.rng.integers(len(rows) - length + 1)
        return rows.iloc[first : first + length]

    def dividend(self, among=None):
        row = self.one(self.regular() if among is None else among)
        self.claim(row.declaration_date)
        return row

    def dividends(self, lengths):
        """A run of regular dividends with none missing."""
        rows = self.one(self.regular(), self.pick(*lengths))
        require(not (rows.declaration_date.diff() > days(1.5 * self.period)).any())
        self.claim(rows.declaration_date)
        return rows

    def split(self, after_days=0):
        splits = self.rows(SPLITS)
        return self.one(splits[splits.execution_date > self.firm.start + days(after_days)])

    def midlife(self):
        """A day with over a year of the firm's life on either side."""
        require((length := (self.firm.end - self.firm.start).days) > 900)
        return self.firm.start + days(self.rng.integers(400, length - 400))

    def other_firm(self, suits=True):
        """Another firm of the sample in the same vendor's files, reserved for its whole life."""
        firms = self.feed.firms
        is_peer = in_sample(firms) & (firms.layout == self.firm.layout) & (firms.permno != self.firm.permno)
        other = self.one(firms[is_peer & suits]).iloc[0]
        self.claim(permno=other.permno)
        return other

    def claim(self, dates=None, permno=None):
        """Reserve these dates and their anniversaries, or the whole life of the firm."""
        span = ALWAYS if dates is None else (dates.min() - days(60), dates.max() + days(500))
        permno = permno or self.firm.permno
        require(all(span[1] < first or last < span[0] for first, last in self._corrupter.claims[permno]))
        self.made.spans[permno] = span

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def add(self, record, rows, rival=None):
        self.made.rivals += [] if rival is None else list(rival.index)
        self.spend(self.feed.add(record, rows))

    def change(self, record, rows, **values):
        self.spend(self.feed.change(record, rows, **values))

    def spend(self, rows):
        self.made.rows += list(rows.index)

    def respell(self, ticker, permno=None):
        """Give a firm another ticker in every file, which is no fault and costs nothing."""
        permno = permno or self.firm.permno
        for record in self.feed.clean:
            self.feed.change(record, self.feed.rows(record, permno), ticker=ticker)


def require(condition):
    if not condition:
        raise Unsuitable


def days(number):
    return pd.Timedelta(days=int(number))


def moved(rows, by, columns=DATES):
    return {name: rows[name] + by for name in columns}


def in_sample(firms):
    return (firms.security_type == "common") & (firms.exchange != "other")
