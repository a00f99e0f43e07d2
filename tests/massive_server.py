"""A stand-in for Massive's API that serves the demo's firms as they stood on a given day."""

from urllib.parse import urlencode

import pandas as pd

from cf_resources.demo.vendor_files import polygon_tables
from tests.replay import Reply

KEY = "mK3y-s3cret/9"
DIVIDENDS, SPLITS, TICKERS = "/stocks/v1/dividends", "/stocks/v1/splits", "/v3/reference/tickers"


def records(frame):
    dates = {name: values.dt.strftime("%Y-%m-%d") for name, values in frame.items() if values.dtype.kind == "M"}
    return [{k: v for k, v in row.items() if pd.notna(v)} for row in frame.assign(**dates).to_dict("records")]


class Massive:
    def __init__(self, server, market, today, page_size=100):
        self.server, self.today, self.page_size = server, str(today), page_size
        tables = polygon_tables(market)
        delisted = market.firms.end.where(market.firms.end < market.firms.end.max())
        self.listings = records(tables["tickers"].assign(delisted_utc=delisted))
        self.dividends, self.splits = records(tables["dividends"]), records(tables["splits"])
        # The real market always has a split to come.
        self.splits.append({"ticker": "OTHER", "execution_date": "2099-01-02", "split_from": 1, "split_to": 2})
        self.counts = {ticker: records(rows) for ticker, rows in tables["shares_and_prices"].groupby("ticker")}
        for path in (DIVIDENDS, SPLITS, TICKERS, TICKERS + "/*"):
            server.serve(path, self._answer)

    def _answer(self, request):
        sent = request.headers.get("authorization")
        if sent != f"Bearer {KEY}":
            return Reply({"status": "ERROR", "error": f"Unknown API key in {sent}"}, 401)
        query = request.query
        if request.path == DIVIDENDS:
            rows = [r for r in self.dividends if r["ex_dividend_date"] >= query["ex_dividend_date.gte"]]
            rows = [r for r in rows if r.get("declaration_date", r["ex_dividend_date"]) <= self.today]
        elif request.path == SPLITS:
            rows = [r for r in self.splits if r["execution_date"] >= query["execution_date.gte"]]
        elif request.path == TICKERS:
            is_active = query["active"] == "true"
            rows = [r for r in self.listings if r["type"] == query["type"] and ("delisted_utc" not in r) == is_active]
            rows = [{k: v for k, v in row.items() if k != "sic_code"} for row in rows]
        else:
            return self._details(request.path.rpartition("/")[2], query["date"])
        start = int(query.get("cursor", 0))
        page = {"status": "OK", "results": rows[start : start + self.page_size]}
        if start + self.page_size < len(rows):
            page["next_url"] = f"{self.server.url}{request.path}?" + urlencode(
                query | {"cursor": start + self.page_size}
            )
        return page

    def _details(self, ticker, day):
        uses = [r for r in self.listings if r["ticker"] == ticker and r.get("delisted_utc", "9999") >= day]
        counts = [row["shares"] for row in self.counts.get(ticker, ()) if row["date"] <= day]
        if not uses or not counts:
            return Reply({"status": "NOT_FOUND", "message": "Ticker not found."}, 404)
        listing = min(uses, key=lambda r: r.get("delisted_utc", "9999"))
        return {"status": "OK", "results": listing | {"share_class_shares_outstanding": counts[-1]}}
