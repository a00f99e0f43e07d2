"""Applies the lines of the corrections file to the raw tables. A line names its rows by content, not by number."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from cf_resources.errors import InputError
from cf_resources.readers.layouts.corrections import CORRECTION_LINES, NEW_COLUMNS
from cf_resources.storage.sql import select
from cf_resources.tables.corrections import CORRECTIONS
from cf_resources.tables.raw import ANNOUNCEMENTS, SHARES, SPLITS
from cf_resources.tables.schema import TableSpec

Row = dict[str, Any]

# By record, its raw table and the columns there that a line calls date and value.
RECORDS = {
    "announcement": (ANNOUNCEMENTS, "declaration_date", "amount"),
    "share_count": (SHARES, "date", "shares"),
    "split": (SPLITS, "date", "ratio"),
}
# Six significant digits, as a spreadsheet shows. Any looser, and a line could pass from a mended copy to the sound row.
_SAME_VALUE = 5e-6

# The rows of each line's record, security and date. A line and a row meet if they share a name: an id or a ticker.
_CANDIDATES = """
    WITH reported AS (
        SELECT 'announcement' AS record, coalesce(declaration_date, ex_date) AS day, amount AS value, *
        FROM raw_announcements
        UNION ALL BY NAME SELECT 'share_count' AS record, date AS day, shares AS value, * FROM raw_shares
        UNION ALL BY NAME SELECT 'split' AS record, date AS day, ratio AS value, * FROM raw_splits
    ),
    listed AS (
        SELECT upper(id) AS id, ticker_symbol(symbol) AS symbol, security_id,
            coalesce(start_date, '-infinity') AS start_date, coalesce(end_date, 'infinity') AS end_date
        FROM raw_securities,
            unnest([security_id, 'cik:' || cik]) AS ids (id),
            unnest([ticker, ticker || '.' || share_class, trading_symbol]) AS symbols (symbol)
        WHERE id NOT NULL AND symbol NOT NULL
    ),
    given AS (
        SELECT number, date, upper(security_id) AS id, ticker_symbol(ticker) AS symbol,
            -- A ticker that nothing ties to an id is its own, with the last day of that use if it was reused.
            ticker_symbol(split_part(security_id, '@', 1)) AS id_as_symbol
        FROM lines
    ),
    names AS (
        SELECT number, unnest(['id ' || id, 'ticker ' || symbol, 'ticker ' || id_as_symbol]) AS name FROM given
        UNION
        SELECT number, 'id ' || listed.id
        FROM given JOIN listed USING (symbol) WHERE date BETWEEN start_date AND end_date
        UNION
        -- Vendors file history under a later ticker, so any of the security's will do, unless it was another's then.
        SELECT number, 'ticker ' || listed.symbol
        FROM given JOIN listed USING (id)
        ANTI JOIN listed AS other ON other.symbol = listed.symbol AND other.security_id <> listed.security_id
            AND date BETWEEN other.start_date AND other.end_date
    ),
    -- The warehouse may show a row that has no declaration date under its copy's; its ex-date still finds it.
    days AS (
        SELECT number, record, date AS day, false AS if_undeclared FROM lines
        UNION ALL SELECT number, record, ex_date, true FROM lines WHERE ex_date <> date
    ),
    on_those_days AS (
        SELECT *, unnest(['id ' || upper(security_id), 'ticker ' || ticker_symbol(ticker)]) AS name
        FROM reported SEMI JOIN days ON days.record = reported.record AND days.day IS NOT DISTINCT FROM reported.day
    ),
    known_ids AS (
        SELECT DISTINCT number, source FROM given JOIN reported ON upper(reported.security_id) = given.id
    )
    SELECT DISTINCT number, found.* EXCLUDE (name)
    FROM names
    JOIN days USING (number)
    JOIN given USING (number)
    JOIN on_those_days AS found
        ON found.name = names.name AND found.record = days.record AND found.day IS NOT DISTINCT FROM days.day
    WHERE (NOT if_undeclared OR declaration_date IS NULL)
        -- Classes of stock can share a ticker. Where a source knows the line's id, its other ids are other securities.
        AND (found.security_id IS NULL OR upper(found.security_id) = given.id
            OR (number, source) NOT IN (FROM known_ids))
    ORDER BY number, file, row
"""


def apply_corrections(tables: Mapping[str, pa.Table]) -> dict[str, pa.Table]:
    """The raw tables as corrected, and `corrections`. Raises InputError for a line that is ambiguous or in conflict."""
    read = tables[CORRECTION_LINES.name]
    corrected = {**tables, CORRECTIONS.name: CORRECTIONS.arrow_schema.empty_table()}
    if not len(read):
        return corrected
    lines = read.to_pylist()
    candidates: list[list[Row]] = [[] for _ in lines]
    numbered = read.append_column("number", pa.array(range(len(lines))))
    for row in select(_CANDIDATES, {**tables, "lines": numbered}).to_pylist():
        candidates[row["number"]].append(row)

    hits: dict[tuple[str, str, int], tuple[Row, Row]] = {}
    for line, near in zip(lines, candidates, strict=True):
        found = _narrowed(line, near)
        _require_one_event(line, found)
        line |= {"rows_found": len(found), "why_none": None if found else _why_none(near)}
        for row in found:
            first, _ = hits.setdefault((row["record"], row["file"], row["row"]), (line, row))
            if any(first[name] != line[name] for name in ("action", *NEW_COLUMNS)):
                raise InputError(
                    f"{_place(line)} and {_place(first)} say different things of {_described(row)}. Make them one "
                    "line, or tell their rows apart by value, ex_date, kind or file."
                )
    for record, (spec, _, _) in RECORDS.items():
        if edits := [
            (line, row) for line, row in hits.values() if row["record"] == record and line["action"] != "keep"
        ]:
            corrected[spec.name] = _edited(spec, tables[spec.name], edits)
    listed = [_listed(*hits[key]) for key in sorted(hits)]
    return corrected | {
        CORRECTION_LINES.name: pa.Table.from_pylist(lines, CORRECTION_LINES.arrow_schema),
        CORRECTIONS.name: pa.Table.from_pylist(listed, CORRECTIONS.arrow_schema),
    }


def _narrowed(line: Row, rows: list[Row]) -> list[Row]:
    rows = [row for row in rows if all(line[name] in (None, row[name]) for name in ("ex_date", "kind"))]
    if line["in_file"]:
        rows = [row for row in rows if f"/{row['file']}".replace("\\", "/").endswith(f"/{line['in_file']}")]
    if (value := line["value"]) is None:
        return rows
    gaps = [np.inf if row["value"] is None else abs(row["value"] - value) for row in rows]
    return [row for row, gap in zip(rows, gaps, strict=True) if gap <= min(*gaps, _SAME_VALUE * abs(value))]


def _require_one_event(line: Row, rows: list[Row]) -> None:
    def distinct(name: str, among: list[Row]) -> set[Any]:
        return {row[name] for row in among} - {None, "unflagged"}

    sources = [[row for row in rows if row["source"] == source] for source in distinct("source", rows)]
    if any(len(distinct("security_id", own)) > 1 for own in sources):
        problem = "names several securities", "Give the security_id"
    elif line["action"] == "amend" and any(len(distinct(name, rows)) > 1 for name in ("value", "ex_date", "kind")):
        problem = "would amend rows that are not copies of one another", "Narrow it by value, ex_date, kind or file"
    else:
        return
    raise InputError(f"{_place(line)} {problem[0]}: {'; '.join(map(_described, rows[:4]))}. {problem[1]}.")


def _why_none(near: list[Row]) -> str:
    if not near:
        return "No row has this record, security and date"
    return f"That day has only {'; '.join(map(_described, near[:4]))}"


def _new_values(line: Row) -> Row:
    """What the line sets, by the raw table's own column names."""
    _, date, value = RECORDS[line["record"]]
    own = {"new_date": date, "new_value": value}
    return {own.get(name, name.removeprefix("new_")): line[name] for name in NEW_COLUMNS if line[name] is not None}


def _edited(spec: TableSpec, table: pa.Table, edits: list[tuple[Row, Row]]) -> pa.Table:
    """The table without its dropped rows, and with each amended one in its old place."""
    positioned = table.append_column("position", pa.array(np.arange(len(table))))
    changed = pa.Table.from_pylist([row | _new_values(line) for line, row in edits], spec.arrow_schema)
    changed = changed.append_column("is_dropped", pa.array([line["action"] == "drop" for line, _ in edits]))
    query = """SELECT * EXCLUDE (position) FROM (
        FROM positioned ANTI JOIN changed USING (file, row)
        UNION ALL BY NAME
        SELECT changed.* EXCLUDE (is_dropped), position
        FROM changed JOIN positioned USING (file, row) WHERE NOT is_dropped
    ) ORDER BY position"""
    return spec.conform(select(query, {"positioned": positioned, "changed": changed}))


def _listed(line: Row, row: Row) -> Row:
    changes = "; ".join(f"{name} from {_shown(row[name])} to {_shown(new)}" for name, new in _new_values(line).items())
    decided = {"action": line["action"], "changes": changes or None, "note": line["note"], "line": line["row"]}
    return row | {"date": row["day"]} | decided


def _place(line: Row) -> str:
    return f"{line['file']}, row {line['row']}"


def _described(row: Row) -> str:
    facts = [
        f"{name} {_shown(row[name])}" for name in ("security_id", "value", "ex_date", "kind") if row[name] is not None
    ]
    return f"{_place(row)} ({', '.join(facts)})"


def _shown(value: Any) -> str:
    return "empty" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
