"""Massive's REST API: paged lists and ticker details."""

import json
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, urlsplit

from cf_resources.live.failures import SourceFailure

if TYPE_CHECKING:
    from cf_resources.live.http import Check, HttpClient, Parameters, Reply

Record = dict[str, Any]


class MassiveApi:
    def __init__(self, http: "HttpClient", url: str) -> None:
        self._http, self._url = http, url

    def tickers(self, active: bool) -> Iterator[Record]:
        wanted = {"market": "stocks", "type": "CS", "active": str(active).lower()}
        return self._records("/v3/reference/tickers", {**wanted, "sort": "ticker", "limit": 1000}, _require_list)

    def events(self, kind: str, day_field: str, first: date) -> Iterator[Record]:
        """`dividends` or `splits` from a day on, those still to come included. The market is never without any."""
        query: Parameters = {f"{day_field}.gte": str(first), "sort": f"{day_field}.asc", "limit": 5000}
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

    def _records(self, path: str, query: "Parameters", check_first_page: "Check") -> Iterator[Record]:
        page, seen = self._http.get_json(self._url + path, query, check_first_page), set()
        yield from page.get("results") or ()
        while following := page.get("next_url"):
            # Only the cursor is taken, so that the key goes to no other address than the one that is set.
            cursor = urlsplit(str(following)).query
            if cursor in seen:
                raise SourceFailure("unreadable", f"{path}: the pages run in a circle")
            seen.add(cursor)
            page = self._http.get_json(f"{self._url}{path}?{cursor}", check=_require_list)
            yield from page.get("results") or ()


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


def _require_details(reply: "Reply") -> None:
    results = _results(reply)
    if not results or not isinstance(results, dict):
        raise SourceFailure("empty_reply", "the reply describes no ticker")
