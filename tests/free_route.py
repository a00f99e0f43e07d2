"""A simulated market behind stand-ins for Massive's free plan and the SEC, and the same market as files.

python -m tests.free_route SCALE ARGUMENTS...    # the cashflow command, on a clock SCALE times faster
"""

import sys
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from cf_models.filings import classify
from cf_resources.demo import simulate_market
from cf_resources.demo.filings import simulate_companies, simulate_filings, write_filings
from cf_resources.demo.vendor_files import write_polygon
from cf_resources.edgar.submissions import parse_filings
from cf_resources.live.massive.api import FREE_HISTORY as ASKED_HISTORY
from cf_resources.settings import DemoSettings, Settings
from tests.massive_server import FREE_HISTORY, Massive
from tests.sec_server import Sec

CONTACT = "Test Suite tests@example.org"
# What goes wrong with a firm's share count, and for what share of firms. These are guesses.
ODDITIES = {
    "weighted_average": 0.07,
    "balance_sheet": 0.02,
    "ancient": 0.02,
    "no_facts": 0.003,
    "no_cik": 0.005,
    "wrong_cik": 0.005,
    "equal_class": 0.01,
    "unequal_class": 0.005,
}
_SECOND_CLASS = 0.2
_CONCEPTS = {
    "weighted_average": "WeightedAverageNumberOfSharesOutstandingBasic",
    "balance_sheet": "CommonStockSharesOutstanding",
}


class World:
    """`oddities` names the firms with each of ODDITIES, by ticker. Each kind has at least one.

    Firms with a fallback have a class that is not listed, of `unlisted` shares for each listed one. The SEC counts it,
    and the files do not.
    """

    def __init__(self, server, today, firms, seed=1, scale=None, latency=0, page_size=5000, unlisted=0.2):
        self.start = today - ASKED_HISTORY
        market = simulate_market(DemoSettings(firms=firms, first_year=min(2020, today.year - 3), seed=seed))
        self.oddities = _draw_oddities(market, today)
        companies = {company["cik"]: company for company in simulate_companies(market)}
        self.filings = [f for f in simulate_filings(market, pd.Timestamp(self.start)) if f.day.date() >= self.start]
        self.market = _with_second_classes(market, self.oddities)
        self.massive = Massive(server, self.market, today, page_size)
        self.massive.history, self.massive.scale, self.massive.latency = FREE_HISTORY, scale, latency
        self._spoil(companies, today, unlisted)
        self.companies = dict(sorted(companies.items(), key=lambda item: -self._size(item[1])))
        self.sec = Sec(server, self.filings, self.companies, today, scale or 1000, latency)

    def move_to(self, today):
        self.massive.today, self.sec.today = str(today), today

    def write_files(self, folder):
        """Monthly share counts, the same two years of dividends, and each filing of a suspension or a resumption."""
        dividends = self.market.dividends
        write_polygon(replace(self.market, dividends=dividends[dividends.ex >= pd.Timestamp(self.start)]), folder)
        write_filings([each for each in self.filings if _label(each) in ("suspension", "resumption")], folder)
        return folder

    def add_other_tickers(self, total, common, delisted, dividends_a_year):
        """Stocks that pay nothing, and funds that pay monthly, until the lists are of these sizes."""
        listings, today = self.massive.listings, self.massive.today
        is_active = [listing.get("delisted_utc", "9999") > today for listing in listings]
        stocks = sum(active and listing["type"] == "CS" for listing, active in zip(listings, is_active, strict=True))
        funds = total - sum(is_active) - (common - stocks)
        kinds = [{"type": "CS"}] * (common - stocks) + [{"type": "ETF"}] * funds
        kinds += [{"type": "CS", "delisted_utc": "2012-06-01T04:00:00Z"}] * delisted
        for number, kind in enumerate(kinds):
            about = {"name": f"Simulated Other {number}", "cik": f"{8_000_000 + number:010}"}
            listings.append({"ticker": f"X{number}", "primary_exchange": "XNAS"} | about | kind)
        days = pd.bdate_range(self.start, pd.Timestamp(today) + timedelta(7)).strftime("%Y-%m-%d")
        own = sum(days[0] <= row["ex_dividend_date"] <= days[-1] for row in self.massive.dividends)
        for number in range(max(0, round(dividends_a_year * len(days) / 261) - own)):
            day = days[number % len(days)]
            dates = dict.fromkeys(("declaration_date", "ex_dividend_date", "record_date", "pay_date"), day)
            row = {"ticker": f"X{common - stocks + number % funds}", "cash_amount": 0.1, "currency": "USD"}
            self.massive.dividends.append(row | dates | {"frequency": 12, "distribution_type": "recurring"})

    def _spoil(self, companies, today, unlisted):
        listings = {listing["ticker"]: listing for listing in self.massive.listings}
        by_ticker = {company["tickers"][0]: company for company in companies.values()}
        for ticker, listing in listings.items():
            if listing.get("delisted_utc", "9999") <= str(today) and ticker in by_ticker:
                by_ticker[ticker]["tickers"] = []
        for kind, tickers in self.oddities.items():
            for ticker in tickers:
                company = by_ticker[ticker]
                counts = company["facts"]["dei"]["EntityCommonStockSharesOutstanding"]["units"]["shares"]
                if kind in _CONCEPTS or kind.endswith("_class"):
                    other = unlisted if kind in _CONCEPTS else _SECOND_CLASS
                    all_classes = [count | {"val": (1 + other) * count["val"]} for count in counts]
                    concept = _CONCEPTS.get(kind, _CONCEPTS["weighted_average"])
                    company["facts"] = {"us-gaap": {concept: {"units": {"shares": all_classes}}}}
                elif kind == "ancient":
                    counts[:] = [{"end": "2010-01-27", "filed": "2010-02-03", "val": counts[0]["val"] / 4}]
                elif kind == "no_facts":
                    del company["facts"]
                elif kind == "no_cik":
                    del listings[ticker]["cik"], companies[company["cik"]]
                else:
                    listings[ticker]["cik"] = "0000000042"

    def _size(self, company):
        counts = self.massive.counts.get(next(iter(company["tickers"]), None))
        return counts[-1]["shares"] * counts[-1]["price"] if counts else 0


def quarterly_growth(daily, variant):
    """The market's year-on-year log growth in each quarter, from `dividend_growth_daily`."""
    rows = daily[(daily.scope == "market") & (daily.variant == variant)]
    sums = rows.groupby(rows.date.dt.to_period("Q"))[["dividends", "prior_dividends"]].sum()
    return np.log(sums.dividends / sums.prior_dividends)


def _draw_oddities(market, today):
    firms = market.firms.query("security_type == 'common' and exchange != 'other' and frequency == 4")
    firms = firms[(firms.start == firms.start.min()) & (firms.end > pd.Timestamp(today + timedelta(30)))]
    drawn = iter(market.rng("oddities").permutation(firms.ticker))
    sizes = {kind: max(1, round(share * len(market.firms))) for kind, share in ODDITIES.items()}
    return {kind: [str(next(drawn)) for _ in range(size)] for kind, size in sizes.items()}


def _with_second_classes(market, oddities):
    """Each has a fifth as many shares as the first class, and pays the same or a tenth of it."""
    pays = dict.fromkeys(oddities["equal_class"], 1) | dict.fromkeys(oddities["unequal_class"], 0.1)
    firms = market.firms[market.firms.ticker.isin(pays)]
    paid = firms.set_index("permno").ticker.map(pays)
    dividends, splits, months = (
        table[table.permno.isin(firms.permno)] for table in (market.dividends, market.splits, market.months)
    )
    copies = {
        "firms": firms.assign(ticker=firms.ticker + ".B"),
        "dividends": dividends.assign(amount=(dividends.amount * dividends.permno.map(paid)).round(6)),
        "splits": splits,
        "months": months.assign(shares=months.shares * _SECOND_CLASS),
    }
    added = {name: copy.assign(permno=copy.permno + 500_000) for name, copy in copies.items()}
    return replace(market, **{n: pd.concat([getattr(market, n), rows], ignore_index=True) for n, rows in added.items()})


def _label(filing):
    (parsed,) = parse_filings(filing.submission)
    return classify(parsed.text, parsed.filed).label


def sped_up(settings, scale):
    """The same settings on a faster clock. They are copied without validation, which holds them to the SEC's rate."""
    tables = {}
    for name, table in settings:
        if hasattr(table, "requests_per_second"):
            waits = ("retry_wait_seconds", "minutes_per_run", "block_minutes")
            changes = {wait: getattr(table, wait) / scale for wait in waits if getattr(table, wait, None)}
            tables[name] = table.model_copy(update=changes | {"requests_per_second": table.requests_per_second * scale})
    return settings.model_copy(update=tables)


if __name__ == "__main__":
    from cf_assets.cli import main

    validate = Settings.model_validate
    Settings.model_validate = lambda document: sped_up(validate(document), float(sys.argv[1]))
    sys.exit(main(sys.argv[2:]))
