"""Massive's REST API: paged lists, ticker details and a day's closes."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, urlencode, urlsplit

from cf_resources.live.failures import SourceFailure

if TYPE_CHECKING:
    from cf_resources.live.http import Check, HttpClient, Parameters, Reply
    from cf_resources.live.massive.pages import Pages
    from cf_resources.live.source import Pull

Record = dict[str, Any]

KEY_VARIABLE = "MASSIVE_API_KEY"
DAY_FIELDS = {"dividends": "ex_dividend_date", "splits": "execution_date"}
TICKERS_A_PAGE, EVENTS_A_PAGE = 1000, 5000
# Two years, less some days in which a download may be finished.
FREE_HISTORY = timedelta(days=720)
HISTORY_REMEDY = "The free plan has two years of history: set a later `massive.start`, or none"

_PLAN_LIMIT = "your plan does not cover this"


class MassiveApi:
    """With `pages`, no page is asked for twice. `on_page` is given the records of each."""

    def __init__(
        self,
        http: "HttpClient",
        url: str,
        pages: "Pages | None" = None,
        on_page: Callable[[list[Record]], None] = lambda _: None,
    ) -> None:
        self._http, self._url, self._pages, self._on_page = http, url, pages, on_page

    def tickers(self, active: bool, limit: int = TICKERS_A_PAGE, day: date | None = None) -> Iterator[Record]:
        """As they are now, or were on `day`."""
        wanted = {"market": "stocks", "type": "CS", "active": str(active).lower()} | ({"date": str(day)} if day else {})
        return self._records("/v3/reference/tickers", {**wanted, "sort": "ticker", "limit": limit}, _require_list)

    def events(self, kind: str, day_field: str, first: date, limit: int = EVENTS_A_PAGE) -> Iterator[Record]:
        """`dividends` or `splits` from a day on, those still to come included. The market is never without any."""
        query: Parameters = {f"{day_field}.gte": str(first), "sort": f"{day_field}.asc", "limit": limit}
        return self._records(f"/stocks/v1/{kind}", query, _require_records)

    def details(self, ticker: str, day: date) -> Record:
        """Empty if the ticker was not in use that day."""
        address = f"{self._url}/v3/reference/tickers/{quote(ticker, safe='')}"
        try:
            results: Record = self._http.get_json(address, {"date": str(day)}, _require_details)["results"]
        except SourceFailure as failure:
            if failure.kind != "not_found":
                raise
            return {}
        return results

    def closes(self, day: date) -> dict[str, float]:
        """As traded, by ticker in Massive's own case: BCpC is a preferred issue, and not BCPC. Empty on a holiday."""
        address = f"{self._url}/v2/aggs/grouped/locale/us/market/stocks/{day}"
        found = defaultdict(set)
        for bar in self._http.get_json(address, {"adjusted": "false"}, _require_bars).get("results") or []:
            if isinstance(bar.get("T"), str) and type(bar.get("c")) in (int, float) and 0 < bar["c"] < inf:
                found[bar["T"]].add(float(bar["c"]))
        # Of two closes for one ticker, neither can be trusted.
        return {ticker: closes.pop() for ticker, closes in found.items() if len(closes) == 1}

    def _records(self, path: str, query: "Parameters", check: "Check") -> Iterator[Record]:
        cursor, seen = urlencode(query), set()
        while cursor not in seen:
            seen.add(cursor)
            # Only the cursor is taken, so that the key goes to no other address than the one that is set.
            page = self._page(f"{self._url}{path}?{cursor}", check)
            self._on_page(records := page.get("results") or [])
            yield from records
            if not page.get("next_url"):
                return
            cursor, check = urlsplit(str(page["next_url"])).query, _require_list
        raise SourceFailure("unreadable", f"{path}: the pages run in a circle")

    def _page(self, address: str, check: "Check") -> Any:
        fetch = partial(self._http.get, address, None, "json", check)
        return json.loads(self._pages.get(address, fetch) if self._pages else fetch())


def massive_client(pull: "Pull") -> "HttpClient":
    headers = {"Authorization": f"Bearer {pull.secret(KEY_VARIABLE).strip()}"}
    return pull.http(pull.settings.massive, headers, _diagnose)


def plan_limit(cause: str) -> SourceFailure:
    return SourceFailure("refused", f"{_PLAN_LIMIT} ({cause}). {HISTORY_REMEDY}")


def is_plan_limit(failure: SourceFailure) -> bool:
    return failure.kind == "refused" and _PLAN_LIMIT in str(failure)


def _diagnose(reply: "Reply") -> None:
    if reply.status not in (401, 403, 429) or "retry-after" in reply.headers:
        return
    try:
        body = json.loads(reply.content)
        status, said = body.get("status"), str(body.get("error") or body.get("message") or "").rstrip(".")
    except (ValueError, AttributeError):
        return
    if reply.status == 401:
        raise SourceFailure("refused", f"the key is not accepted ({said}). Check ${KEY_VARIABLE}")
    if reply.status == 429:
        remedy = "Wait a minute, or lower `massive.requests_per_second`: the free plan allows five requests a minute"
        raise SourceFailure("rate_limited", f"too many requests ({said}). {remedy}")
    if status == "NOT_AUTHORIZED":
        raise plan_limit(said)


def day_of(record: Record, field: str) -> date | None:
    try:
        return date.fromisoformat(record[field]) if record.get(field) else None
    except (TypeError, ValueError):
        raise SourceFailure("unreadable", f"{record.get('ticker')}: {field} {record[field]!r} is no date") from None


def _results(reply: "Reply") -> Any:
    body = json.loads(reply.content)
    if not isinstance(body, dict) or body.get("status") not in ("OK", "DELAYED"):
        said = body.get("error") or body.get("message") or body.get("status") if isinstance(body, dict) else None
        raise SourceFailure("error_page", f"an error came in place of the data: {said}")
    return body.get("results")


def _require_list(reply: "Reply") -> None:
    results = _results(reply) or []
    if not isinstance(results, list) or not all(isinstance(record, dict) for record in results):
        raise SourceFailure("unreadable", "`results` is no list of records")


def _require_records(reply: "Reply") -> None:
    _require_list(reply)
    if not _results(reply):
        raise SourceFailure("empty_reply", "the reply lists no event for the whole market")


def _require_bars(reply: "Reply") -> None:
    _require_list(reply)
    body = json.loads(reply.content)
    if not (bars := body.get("results")):
        return
    if body.get("adjusted"):
        raise SourceFailure("unreadable", "the closes came adjusted for splits, though they were asked for as traded")
    if lacking := [field for field in ("T", "c") if not any(field in bar for bar in bars)]:
        raise SourceFailure("unreadable", f"Massive's closes have no field `{lacking[0]}`, which may have been renamed")
    if isinstance(count := body.get("resultsCount"), int) and len(bars) < count:
        raise SourceFailure("cut_off", f"the reply has {len(bars):,} of its {count:,} closes")


def _require_details(reply: "Reply") -> None:
    results = _results(reply)
    if not results or not isinstance(results, dict):
        raise SourceFailure("empty_reply", "the reply describes no ticker")
