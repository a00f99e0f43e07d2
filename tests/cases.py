"""Small worked cases, written in the plain layout and run through the index's SQL."""

from datetime import date, timedelta

import pandas as pd

from cf_resources.index import build_index
from cf_resources.settings import Settings
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES, SECURITIES, SHARES, SPLITS
from cf_resources.tables.schema import to_frame
from cf_resources.tables.suspensions import LISTED_SUSPENSIONS


def day(text):
    return date.fromisoformat(text) if isinstance(text, str) else text


class Case:
    """Firms have 1,000 shares and are NYSE common stock, unless the case says otherwise."""

    def __init__(self):
        self.rows = {spec: [] for spec in (ANNOUNCEMENTS, SECURITIES, SHARES, SPLITS, PRICES, LISTED_SUSPENSIONS)}

    def pay(self, ticker, declared, amount, ex=14, **more):
        declared = day(declared)
        ex = declared + timedelta(ex) if isinstance(ex, int) else day(ex)
        row = {"declaration_date": declared, "ex_date": ex, "pay_date": ex + timedelta(14), "kind": "regular"}
        return self._add(ANNOUNCEMENTS, ticker, row | {"amount": amount, "currency": "USD"} | more)

    def pay_every(self, ticker, first, months, amounts, **more):
        for count, amount in enumerate(amounts):
            self.pay(ticker, (pd.Timestamp(first) + pd.DateOffset(months=months * count)).date(), amount, **more)
        return self

    def firm(self, ticker, **more):
        return self._add(SECURITIES, ticker, {"security_type": "common", "exchange": "nyse", "sic": 2080} | more)

    def shares(self, ticker, on, count, **more):
        return self._add(SHARES, ticker, {"date": day(on), "shares": count, "is_snapshot": False} | more)

    def split(self, ticker, on, ratio, **more):
        return self._add(SPLITS, ticker, {"date": day(on), "ratio": ratio, "may_be_spin_off": False} | more)

    def price(self, ticker, on, price):
        return self._add(PRICES, ticker, {"date": day(on), "price": price})

    def suspend(self, ticker, on, **more):
        return self._add(LISTED_SUSPENSIONS, ticker, {"date": day(on)} | more)

    def build(self, as_of=None, marts=(), **settings):
        return Built(build_index(self.raw(), Settings(**settings), day(as_of), marts))

    def raw(self):
        tickers = {row["ticker"] for row in self.rows[ANNOUNCEMENTS]} - {None}
        for ticker in sorted(tickers - {row["ticker"] for row in self.rows[SECURITIES]}):
            self.firm(ticker)
        for ticker in sorted(tickers - {row["ticker"] for row in self.rows[SHARES]}):
            self.shares(ticker, "2000-01-03", 1000)
        return {
            spec.name: spec.conform(pd.DataFrame(rows, columns=spec.column_names)) for spec, rows in self.rows.items()
        }

    def _add(self, spec, ticker, values):
        rows = self.rows[spec]
        rows.append({"source": "plain", "file": spec.name, "row": len(rows) + 2, "ticker": ticker} | values)
        return self


class Built:
    def __init__(self, tables):
        self.tables = tables

    def __getitem__(self, name):
        return to_frame(self.tables[name])

    def index(self, variant="announced", scope="market"):
        rows = self["dividend_growth_daily"].query("variant == @variant and scope == @scope")
        return rows.set_index(rows.date.dt.strftime("%Y-%m-%d"))

    def ratios(self, security):
        """Each matched announcement's dollars over the year before's, by declaration date."""
        rows = self["matched_dividends"].query("timing == 'announced' and security_id == @security")
        return dict(
            zip(rows.event_date.dt.strftime("%Y-%m-%d"), (rows.dividends / rows.prior_dividends).round(6), strict=True)
        )

    def reasons(self, security, record="announcement"):
        rows = self["exclusions"].query("timing != 'paid' and security_id == @security and record == @record")
        return [reason for reason in rows.sort_values(["date", "row"]).reason if reason != "first_year"]
