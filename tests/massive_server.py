"""A stand-in for Massive's API that serves simulated firms as they stood on a given day."""

import time
from collections import deque
from datetime import date, timedelta
from urllib.parse import urlencode

import pandas as pd

from cf_resources.calendar import trading_days
from cf_resources.demo.vendor_files import polygon_tables
from tests.replay import Reply

KEY = "mK3y-s3cret/9"
DIVIDENDS, SPLITS, TICKERS = "/stocks/v1/dividends", "/stocks/v1/splits", "/v3/reference/tickers"
CLOSES = "/v2/aggs/grouped/locale/us/market/stocks/"
LARGEST_PAGES = {DIVIDENDS: 5000, SPLITS: 5000, TICKERS: 1000}
FREE_REQUESTS_A_MINUTE, FREE_HISTORY = 5, timedelta(730)
PLAN_LIMIT = Reply({"status": "NOT_AUTHORIZED", "message": "Your plan doesn't include this data timeframe."}, 403)
TOO_EARLY = Reply({"status": "NOT_AUTHORIZED", "message": "The day has not ended."}, 403)


def records(frame):
    dates = {name: values.dt.strftime("%Y-%m-%d") for name, values in frame.items() if values.dtype.kind == "M"}
    return [{k: v for k, v in row.items() if pd.notna(v)} for row in frame.assign(**dates).to_dict("records")]


def _end(listing):
    return listing.get("delisted_utc", "9999")[:10]


class Massive:
    """Set `history` for the free plan's limit on it, and `scale` for its rate, on a clock that many times faster.

    With `withholds_today`, the closes of `today` are refused. `other_bars` join every day's closes.
    `is_late` picks the dividends that are listed only on the day after they were declared, and `garble` changes
    the list of active tickers. A listing with `is_forgotten` shows only on its own days, and never as delisted.
    """

    def __init__(self, server, market, today, page_size=100):
        self.server, self.today, self.page_size = server, str(today), page_size
        self.history, self.scale, self.latency, self.too_fast = None, None, 0, 0
        self.withholds_today, self.other_bars = False, []
        self._recent = deque(maxlen=FREE_REQUESTS_A_MINUTE)
        self.is_late, self.garble = lambda _: False, lambda rows: rows
        self.listings, self.dividends, self.splits, self.counts = [], [], [], {}
        if market:
            self._add(market)
        # The real market always has a split to come.
        self.splits.append({"ticker": "OTHER", "execution_date": "2099-01-02", "split_from": 1, "split_to": 2})
        for path in (DIVIDENDS, SPLITS, TICKERS, TICKERS + "/*", CLOSES + "*"):
            server.serve(path, self._answer)

    def _add(self, market):
        tables = polygon_tables(market)
        delisted = market.firms.end.where(market.firms.end < market.firms.end.max())
        self.listings = records(tables["tickers"].assign(delisted_utc=delisted))
        kinds = tables["dividends"].pop("dividend_type").map({"CD": "recurring", "SC": "special"})
        self.dividends = records(tables["dividends"].assign(distribution_type=kinds))
        self.splits = records(tables["splits"])
        self.counts = {ticker: records(rows) for ticker, rows in tables["shares_and_prices"].groupby("ticker")}

    def _answer(self, request):
        sent = request.headers.get("authorization")
        if sent != f"Bearer {KEY}":
            return Reply({"status": "ERROR", "error": f"Unknown API key in {sent}"}, 401)
        if self.scale and self._is_too_fast(request.time * self.scale):
            return Reply({"status": "ERROR", "error": "You've exceeded the maximum requests per minute."}, 429)
        time.sleep(self.latency / (self.scale or 1))
        query = request.query
        oldest = str(date.fromisoformat(self.today) - self.history) if self.history else ""
        if min(query.get(name, "9999") for name in ("date", "ex_dividend_date.gte", "execution_date.gte")) < oldest:
            return PLAN_LIMIT
        if request.path.startswith(CLOSES):
            day = request.path.removeprefix(CLOSES)
            return PLAN_LIMIT if day < oldest else self._closes(day, query.get("adjusted") != "false")
        if request.path not in LARGEST_PAGES:
            return self._details(request.path.rpartition("/")[2], query["date"])
        if (limit := int(query.get("limit", 10))) > LARGEST_PAGES[request.path]:
            return Reply({"status": "ERROR", "error": "The limit is too large."}, 400)
        rows, start = self._rows(request.path, query), int(query.get("cursor", 0))
        stop = start + min(limit, self.page_size)
        page = {"status": "OK", "results": rows[start:stop]}
        if stop < len(rows):
            page["next_url"] = f"{self.server.url}{request.path}?" + urlencode(query | {"cursor": stop})
        return page

    def _is_too_fast(self, now):
        if len(self._recent) == FREE_REQUESTS_A_MINUTE and now - self._recent[0] < 60:
            self.too_fast += 1
            return True
        self._recent.append(now)
        return False

    def _rows(self, path, query):
        if path == TICKERS:
            return self._tickers(query)
        events, field = (self.splits, "execution_date") if path == SPLITS else (self.dividends, "ex_dividend_date")
        rows = [r for r in events if r[field] >= query[f"{field}.gte"]]
        if path == DIVIDENDS:
            rows = [r for r in rows if (r.get("declaration_date", r[field]), self.is_late(r)) <= (self.today, False)]
        return sorted(rows, key=lambda row: row[field])

    def _tickers(self, query):
        is_active = query["active"] == "true"
        if "date" in query:
            rows = self._holders(query["date"]).values()
        elif is_active:
            rows = self.garble([r for r in self.listings if r.get("list_date", "") <= self.today < _end(r)])
        else:
            rows = [r for r in self.listings if _end(r) <= self.today and not r.get("is_forgotten")]
        hidden = ("sic_code", "list_date", "is_forgotten", "delisted_utc" if is_active else None)
        return [{k: v for k, v in row.items() if k not in hidden} for row in rows if row["type"] == query["type"]]

    def _holders(self, day):
        """Of a ticker's listings that had not ended by then, the one that ends first."""
        listed = [r for r in self.listings if r.get("list_date", "") <= day <= _end(r)]
        return {r["ticker"]: r for r in sorted(listed, key=_end, reverse=True)}

    def _closes(self, day, adjusted):
        """A price stays as the simulation last set it."""
        if day > self.today or (day == self.today and self.withholds_today):
            return TOO_EARLY
        reply = {"status": "OK", "adjusted": adjusted, "resultsCount": 0}
        if day not in trading_days(int(day[:4]), int(day[:4])):
            return reply
        bars, moment = list(self.other_bars), pd.Timestamp(f"{day} 16:00", tz="America/New_York").value // 10**6
        for ticker in {r["ticker"] for r in self.listings if r.get("delisted_utc", "9999") >= day}:
            # A listing that the market does not simulate trades at a made-up price.
            rows = self.counts.get(ticker, [{"date": ""}])
            if prices := [row.get("price", 10) for row in rows if row["date"] <= day]:
                bars.append({"T": ticker, "t": moment, "v": 1000} | dict.fromkeys("ohlc", prices[-1]))
        return reply | {"resultsCount": len(bars), "results": bars}

    def _details(self, ticker, day):
        listing = self._holders(day).get(ticker)
        counts = [row["shares"] for row in self.counts.get(ticker, ()) if row["date"] <= day]
        if not listing or not counts:
            return Reply({"status": "NOT_FOUND", "message": "Ticker not found."}, 404)
        return {"status": "OK", "results": listing | {"share_class_shares_outstanding": counts[-1]}}
