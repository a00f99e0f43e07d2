"""A table that pandas saved as JSON by column, by index, or with its headers apart."""

import re
from collections.abc import Callable, Sequence
from typing import Any

Records = list[dict[str, Any]]
Score = Callable[[Sequence[object]], int]  # how many of these are known names of columns

_ROW_NUMBER = re.compile(r"\d{1,7}")
_DATE = re.compile(r"-?\d{8,19}|\d{4}-\d\d-\d\d.*")
_TICKER = re.compile(r"[A-Z][A-Za-z\d./ -]{0,19}")
_NO_HEADERS = 'it has values but no names of columns. With pandas, save a DataFrame with orient="records"'


def frame_records(found: Any, score: Score) -> Records | None:
    """None if the JSON has none of those shapes."""
    if isinstance(found, list) and found and all(isinstance(row, list) for row in found):
        raise ValueError(_NO_HEADERS)
    if not isinstance(found, dict) or not found:
        return None
    if isinstance(found.get("data"), list) and (records := _split(found)) is not None:
        return records
    parts = list(found.values())
    if all(isinstance(part, list) and _are_cells(part) and len(part) == len(parts[0]) for part in parts):
        return [dict(zip(found, row, strict=True)) for row in zip(*parts, strict=True)]
    if all(isinstance(part, dict) and _are_cells(part.values()) for part in parts):
        return _labelled(found, score)
    if _are_cells(parts) and all(map(_DATE.fullmatch, found)):
        raise ValueError(_NO_HEADERS)
    return None


def _are_cells(values: Any) -> bool:
    return not any(isinstance(value, dict | list) for value in values)


def _split(found: dict[str, Any]) -> Records | None:
    names, rows = found.get("columns", found.get("fields")), found["data"]
    if found.keys() == {"name", "index", "data"}:  # a Series
        names, rows = [found["name"]], [[value] for value in rows]
    if not isinstance(names, list) or any(isinstance(row, dict) for row in rows):
        return None
    labels = found.get("index", [0] * len(rows))
    is_whole = isinstance(labels, list) and len(labels) == len(rows)
    if not is_whole or not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        raise ValueError("its rows do not match its columns")
    # A header of two levels is spelled as in pandas' other shapes.
    headers = [str(tuple(name) if isinstance(name, list) else name) for name in names]
    if len(set(headers)) < len(headers):
        raise ValueError(f"it has the column {max(headers, key=headers.count)} twice")
    return _with_labels([dict(zip(headers, row, strict=True)) for row in rows], list(map(str, labels)))


def _labelled(found: dict[str, dict[str, Any]], score: Score) -> Records:
    """An object of columns, or of rows: the headers are at the level that looks more like them."""

    def likeness(keys: list[str]) -> tuple[int, int, bool]:
        # LOW and OPEN are tickers as well as headers.
        sure = [key for key in keys if not (key.isupper() and len(key) <= 5)]
        return score(sure), score(keys), any(key[:1].isalpha() for key in keys)

    outer, inner = list(found), list(dict.fromkeys(key for part in found.values() for key in part))
    if likeness(inner) > likeness(outer):
        return _with_labels(list(found.values()), outer)
    if short := [name for name, column in found.items() if len(column) < len(inner)]:
        raise ValueError(f"its column {short[0][:60]} has fewer rows than the others")
    return _with_labels([{name: column[label] for name, column in found.items()} for label in inner], inner)


def _with_labels(records: Records, labels: list[str]) -> Records:
    """These shapes keep the index but lose its name."""
    if all(map(_ROW_NUMBER.fullmatch, labels)):
        return records
    taken = {name.lower() for name in records[0]}
    if "date" not in taken and all(_DATE.fullmatch(label) or label == "0" for label in labels):
        name = "date"
    elif taken.isdisjoint({"ticker", "symbol", "security_id"}) and all(map(_TICKER.fullmatch, labels)):
        name = "ticker"
    else:
        name = "index"
    return [{name: label} | record for label, record in zip(labels, records, strict=True)]
