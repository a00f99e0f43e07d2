"""Simulated closes of a firm that pays each quarter, run through the SQL of the subject `prices`."""

import numpy as np
import pandas as pd

from cf_resources.index import build_index
from cf_resources.tables.raw import PRICES
from tests.cases import Built, Case

DAYS = pd.bdate_range("2016-01-04", "2019-12-31")
MONTH_ENDS = pd.date_range("2016-01-01", "2019-12-31", freq="BME")


def walk(seed=0, days=DAYS):
    """About $50, moving by 1% a day around that level."""
    noise = np.random.default_rng(seed).normal(0, 0.01, len(DAYS))
    level = pd.Series(noise, DAYS).ewm(alpha=0.02, adjust=False).mean() * 50
    return (50 * np.exp(level - 49 * noise[0] * 0.98 ** np.arange(len(DAYS)))).loc[days]


def times(closes, factor, first, last=None):
    changed = closes.copy()
    changed.loc[first:last] *= factor
    return changed


class PriceCase(Case):
    def payer(self, ticker="A", amounts=(0.25,) * 16):
        return self.pay_every(ticker, "2016-01-04", 3, amounts)

    def closes(self, closes, ticker="A", **more):
        for date, price in closes.items():
            self._add(PRICES, ticker, {"date": date.date(), "price": price} | more)
        return self

    def build(self):
        return Prices(build_index(self.raw(), marts=["price_files", "event_market_caps"]))


class Prices(Built):
    def usable(self, security="A"):
        rows = self["usable_prices"].query("security_id == @security").set_index("date")
        return rows.assign(level=rows.base_price * rows.spun_off)

    def found(self, security="A"):
        """The dates of the findings, by reason."""
        rows = self["price_findings"].query("security_id == @security").sort_values("date")
        return {reason: list(dates.dt.strftime("%Y-%m-%d")) for reason, dates in rows.groupby("reason").date}

    @property
    def file(self):
        [row] = self["price_files"].itertuples()
        return row
