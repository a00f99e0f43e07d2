"""The records of a JSON file, out of whatever a feed wraps them in."""

import json
from typing import Any

from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.json_frames import Score, frame_records

# Where feeds put their rows inside a reply.
_ROW_KEYS = (
    *("results", "data", "calendar", "dividends", "rows"),
    *("historical", "historicalStockList", "announcements", "corporate_actions"),
)
_PAGE_KEYS = ("historical", "corporate_actions", "bars")
# Alpaca keeps a list for each type of action. Its own client names the type in a column of this name.
ACTION_TYPE = "corporate_action_type"
# And it spells out the letters of a bar so.
_BAR_FIELDS = {
    "t": "timestamp",
    "o": "open",
    "h": "high",
    "l": "low",
    "c": "close",
    "v": "volume",
    "n": "trade_count",
    "vw": "vwap",
}


def json_rows(document: Document, score: Score = lambda names: 0) -> list[dict[str, Any]]:
    """Raises ValueError if the file holds no records. `score` counts the known names of columns among some."""
    try:
        found = json.loads(document.text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        found = [json.loads(line) for line in document.text.splitlines() if line.strip()]
    # A table's column can have a wrapper's name, but is then not alone.
    is_wrapped = isinstance(found, dict) and len(found) == 1 and found.keys() <= {*_ROW_KEYS, *_PAGE_KEYS}
    records = None if is_wrapped else frame_records(found, score)
    return _records(found, {}) if records is None else records


def _records(found: Any, shared: dict[str, Any]) -> list[dict[str, Any]]:
    if isinstance(found, dict):
        if "cash_dividends" in found and isinstance(found["cash_dividends"], list):
            return _by_type(found)
        if isinstance(found.get("bars", ""), dict | list | None):
            return _bars(found)
        if isinstance(table := found.get("datatable"), dict):
            return _datatable(table)
        key = next((key for key in _ROW_KEYS if key in found and not isinstance(found[key], int | float)), None)
        if key is None:
            return [shared | found]
        if key == "corporate_actions" and isinstance(found[key], dict):
            return _by_type(found[key])
        return _records(found[key], shared | ({"symbol": found["symbol"]} if "symbol" in found else {}))
    if not isinstance(found, list) or not all(isinstance(row, dict) for row in found):
        raise ValueError("it holds no list of records")
    if found and all(any(key in row for key in _PAGE_KEYS) for row in found):  # several replies in one file
        return [row for page in found for row in _records(page, shared)]
    return [shared | row for row in found]


def _by_type(lists: dict[str, Any]) -> list[dict[str, Any]]:
    typed = ((name, rows) for name, rows in lists.items() if isinstance(rows, list))
    return [row for name, rows in typed for row in _records(rows, {ACTION_TYPE: name})]


def _bars(reply: dict[str, Any]) -> list[dict[str, Any]]:
    """Alpaca's, of one symbol or of several."""
    bars = reply["bars"] or []
    if isinstance(bars, list):
        rows = _records(bars, {"symbol": reply["symbol"]} if "symbol" in reply else {})
    else:
        rows = [row for symbol, own in bars.items() for row in _records(own, {"symbol": symbol})]
    return [{_BAR_FIELDS.get(key, key): value for key, value in row.items()} for row in rows]


def _datatable(table: dict[str, Any]) -> list[dict[str, Any]]:
    """Nasdaq Data Link, which serves Sharadar, names the columns once."""
    names = [column.get("name") for column in _records(table.get("columns"), {})]
    rows = table.get("data")
    if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        raise ValueError("its rows do not match its columns")
    return [dict(zip(map(str, names), row, strict=True)) for row in rows]
