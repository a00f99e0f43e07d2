"""Simulated firms and what they declare, in no vendor's layout."""

from dataclasses import dataclass
from itertools import islice, product
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from cf_resources.calendar import trading_days
from cf_resources.demo.distress import bad_news, distressed_prices
from cf_resources.demo.economy import CRISES, LAST_DAY, log_levels, true_means
from cf_resources.demo.paying_share import suspension_effects
from cf_resources.settings import DemoSettings
from cf_resources.tables.industries import INDUSTRIES

_SIC_CODES = {
    "consumer": (2080, 5331, 5812),
    "manufacturing": (2911, 3531, 4911),
    "hitech": (3674, 4813, 7372),
    "health": (2834, 3841),
    "other": (4512, 6022, 6331),
}
_SECURITY_TYPES = {"common": 0.94, "reit": 0.02, "fund": 0.02, "adr": 0.02}
_FREQUENCIES = {4: 0.87, 12: 0.04, 2: 0.05, 1: 0.04}
_SUSPENDING_SHARE = dict(zip(INDUSTRIES, (0.16, 0.10, 0.04, 0.02, 0.12), strict=True))


@dataclass(frozen=True)
class Market:
    """Every frame but `truth` has a `permno`."""

    settings: DemoSettings
    firms: pd.DataFrame  # ticker, name, cik, sic, industry, security_type, exchange, frequency, start, end
    dividends: pd.DataFrame  # declared, ex, record, pay, amount, is_special, frequency; dirty rows too, unless clean
    splits: pd.DataFrame  # date, ratio
    months: pd.DataFrame  # date, shares, price: at listing, each month's end and each split
    suspensions: pd.DataFrame  # date, resumed
    truth: pd.DataFrame  # date, scope, true_mu, true_headline

    def rng(self, purpose: str) -> np.random.Generator:
        """Random numbers of a source's own, so that adding one leaves the others' data as it was."""
        return _own_rng(self.settings, purpose)


def _own_rng(settings: DemoSettings, purpose: str) -> np.random.Generator:
    return np.random.default_rng([settings.seed, *purpose.encode()])


def simulate_market(settings: DemoSettings, clean: bool = False) -> Market:
    """With `clean`, the same market without the faults that real files have."""
    rng = np.random.default_rng(settings.seed)
    sessions = trading_days(settings.first_year, LAST_DAY.year + 1)
    days = sessions[sessions <= LAST_DAY]
    levels = log_levels(days[0], rng)
    firms = _firms(settings.firms, days, rng)
    calendar = _Calendar(sessions, levels)
    histories = [_History(firm, calendar, rng).tables() for firm in firms.itertuples()]
    dividends, splits, months, suspensions = (
        pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
        for parts in zip(*histories, strict=True)
    )
    news = bad_news(dividends, splits, suspensions)
    months["price"] = distressed_prices(months, news, _own_rng(settings, "distress"))
    truth = true_means(levels, days)
    effects = suspension_effects(days, firms, dividends, months, suspensions).unstack()
    truth["true_headline"] = truth.true_mu + effects[pd.MultiIndex.from_frame(truth[["scope", "date"]])].to_numpy()
    if not clean:
        dividends = _soiled(dividends, rng)
    dividends = dividends.sort_values(["permno", "ex"], kind="stable", ignore_index=True)
    return Market(settings, firms, dividends, splits, months, suspensions, truth)


def _firms(count: int, days: pd.DatetimeIndex, rng: np.random.Generator) -> pd.DataFrame:
    def pick(shares: dict[Any, float]) -> np.ndarray:
        return rng.choice(list(shares), count, p=list(shares.values()))

    industry = rng.choice(INDUSTRIES, count, p=(0.22, 0.26, 0.16, 0.10, 0.26))
    kind = pick(_SECURITY_TYPES)
    first = np.where(rng.random(count) < 0.8, 0, rng.integers(0, len(days) - 600, count))
    last = np.where(rng.random(count) < 0.82, len(days) - 1, rng.integers(first + 500, len(days)))
    tickers = ("Z" + "".join(letters) for letters in product(ascii_uppercase, repeat=4))
    return pd.DataFrame(
        {
            "permno": 10001 + np.arange(count),
            "ticker": list(islice(tickers, count)),
            "name": [f"Simulated Firm {number}" for number in range(1, count + 1)],
            "cik": 9_900_001 + np.arange(count),
            "sic": np.where(kind == "reit", 6798, [rng.choice(_SIC_CODES[name]) for name in industry]),
            "industry": industry,
            "security_type": kind,
            "exchange": pick({"nyse": 0.55, "nasdaq": 0.38, "amex": 0.06, "other": 0.01}),
            "frequency": pick(_FREQUENCIES),
            "start": days[first],
            "end": days[last],
        }
    )


class _Calendar:
    """Dates as numpy days, which are far quicker than pandas's for a thousand small histories."""

    def __init__(self, sessions: pd.DatetimeIndex, levels: pd.DataFrame) -> None:
        self.sessions = sessions.to_numpy().astype("datetime64[D]")
        months = self.sessions.astype("datetime64[M]")
        self.months = np.unique(months)
        self.month_ends = self.sessions[np.r_[months[1:] != months[:-1], True]]
        self._levels = {name: values.to_numpy() for name, values in levels.items()}
        self._origin = np.datetime64(levels.index[0], "D")

    def session_from(self, days: np.ndarray) -> np.ndarray:
        return self.sessions[np.searchsorted(self.sessions, days)]

    def level(self, industry: str, days: np.ndarray | np.datetime64) -> np.ndarray:
        return self._levels[industry][(days - self._origin).astype(int)]


class _History:
    """One firm's life."""

    def __init__(self, firm: Any, calendar: _Calendar, rng: np.random.Generator) -> None:
        self.firm, self.calendar, self.rng = firm, calendar, rng
        self.start, self.end = np.datetime64(firm.start, "D"), np.datetime64(firm.end, "D")
        self.month_ends = calendar.month_ends[(calendar.month_ends > self.start) & (calendar.month_ends <= self.end)]
        self.first_amount = rng.uniform(0.6, 2.4)
        # Once a year the firm reviews its dividend; now and then it slashes or lifts it.
        reviews = len(calendar.months) // 12 + 2
        steps = rng.normal(0, 0.06, reviews) + (rng.random(reviews) < 0.012) * rng.normal(0, 0.9, reviews)
        self.own_levels, self.review_offset = np.cumsum(steps), rng.integers(0, 365)
        split_months = np.flatnonzero(rng.random(len(self.month_ends)) < 0.002)
        split_months = split_months[np.diff(split_months, prepend=-99) > 24]
        split_dates = calendar.session_from(self.month_ends[split_months] - 14)
        self.split_dates = split_dates[split_dates > self.start]
        self.ratios = rng.choice([2.0, 1.5, 3.0, 0.25], len(self.split_dates), p=(0.6, 0.2, 0.12, 0.08))

    def tables(self) -> tuple[dict[str, np.ndarray], ...]:
        rng = self.rng
        count_dates = np.unique(np.r_[self.start, self.month_ends, self.split_dates])
        base_shares = np.exp(rng.normal(18, 1.0) + np.cumsum(rng.normal(-0.0004, 0.003, len(count_dates))))
        valuation = 40 * np.exp(np.cumsum(rng.normal(0, 0.03, len(count_dates))))
        declared = self._declaration_dates()
        # A review shows in the price only once the board has declared it, so that a cut can come as a surprise.
        last_declared = np.r_[self.start, declared][np.searchsorted(declared, count_dates, side="right")]
        months = {
            "date": count_dates,
            "shares": np.round(base_shares * self._split_factor(count_dates + 1), -3),
            "price": valuation * self._yearly_amount(count_dates, last_declared) / self._split_factor(count_dates + 1),
        }
        suspensions = self._suspensions(declared)
        for date, resumed in zip(suspensions["date"], suspensions["resumed"], strict=True):
            declared = declared[(declared < date) | (declared >= resumed)]
        noise = np.exp(rng.normal(0, 0.015, len(declared)))
        amount = self._yearly_amount(declared, declared) / self.firm.frequency * noise
        has_special = rng.random(len(declared)) < 0.008
        declared = np.r_[declared, declared[has_special]]
        amount = np.r_[amount, amount[has_special] * rng.uniform(2, 25, has_special.sum())]
        ex = self.calendar.session_from(declared + rng.integers(8, 20))
        dividends = {
            "declared": declared,
            "ex": ex,
            "record": self.calendar.session_from(ex + 1),
            "pay": self.calendar.session_from(ex + rng.integers(12, 25)),
            "amount": np.maximum(np.round(amount / self._split_factor(ex), 5), 1e-5),
            "is_special": np.arange(len(declared)) >= len(has_special),
            "frequency": np.full(len(declared), self.firm.frequency),
        }
        parts = (dividends, {"date": self.split_dates, "ratio": self.ratios}, months, suspensions)
        return tuple({"permno": np.full(len(next(iter(p.values()))), self.firm.permno), **p} for p in parts)

    def _split_factor(self, days: np.ndarray) -> np.ndarray:
        """The product of the splits before each day."""
        return np.r_[1, np.cumprod(self.ratios)][np.searchsorted(self.split_dates, days)]

    def _yearly_amount(self, days: np.ndarray, reviewed_by: np.ndarray) -> np.ndarray:
        own = self.own_levels[((reviewed_by - self.calendar.sessions[0]).astype(int) + self.review_offset) // 365]
        since_start = self.calendar.level(self.firm.industry, days) - self.calendar.level(
            self.firm.industry, self.start
        )
        return self.first_amount * np.exp(own + since_start)

    def _declaration_dates(self) -> np.ndarray:
        """Boards meet in the same week each period, most of them in the earnings season."""
        rng, cycle = self.rng, 12 // self.firm.frequency
        in_season = rng.random() < 0.6
        offset = int(rng.normal(30, 8)) if in_season and cycle > 1 else rng.integers(0, 30 * cycle)
        planned = self.calendar.months[::cycle].astype("datetime64[D]") + offset
        planned = planned[(planned >= self.start + 10) & (planned <= self.end - 10)]
        drawn = planned + rng.integers(-4, 5, len(planned))
        # A few announcements do come out on a weekend or a holiday.
        return np.where(rng.random(len(drawn)) < 0.03, drawn, self.calendar.session_from(drawn))

    def _suspensions(self, declared: np.ndarray) -> dict[str, np.ndarray]:
        """A suspension is announced on the day that a dividend would have been."""
        dates, resumptions = [], []
        for middle, width, _ in CRISES:
            due = np.searchsorted(declared, np.datetime64(middle, "D") + int(self.rng.normal(-width / 2, width / 3)))
            suspends = self.rng.random() < _SUSPENDING_SHARE[self.firm.industry]
            if suspends and self.firm.frequency < due < len(declared):
                back = due + max(1, int(self.firm.frequency * self.rng.uniform(0.75, 3)))
                dates.append(declared[due])
                resumptions.append(declared[back] if back < len(declared) else np.datetime64("NaT"))
        return {"date": np.array(dates, "datetime64[D]"), "resumed": np.array(resumptions, "datetime64[D]")}


def _soiled(dividends: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Add the faults that real files have: repeats, missing and impossible dates, and zero amounts."""
    fault = rng.random(len(dividends))
    dirty = dividends.assign(
        declared=dividends.declared.mask(fault < 0.003).mask(
            (fault > 0.999) & (dividends.pay < LAST_DAY), dividends.ex + pd.Timedelta(days=3)
        ),
        amount=dividends.amount.mask((fault > 0.5) & (fault < 0.501), 0.0),
    )
    repeats = dirty[(fault > 0.6) & (fault < 0.604)]
    return pd.concat([dirty, repeats])
