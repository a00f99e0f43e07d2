"""Any tabular file as a grid of text cells under normalized headers, each row with its number."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv
import pyarrow.parquet as pq
from python_calamine import CalamineError

from cf_resources.errors import InputError
from cf_resources.readers.formats.byte_counts import ends_with_count, without_byte_count
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.json_rows import json_rows
from cf_resources.readers.formats.limits import check_cells
from cf_resources.readers.formats.ticker_columns import ROWS_APART, stacked

DELIMITERS = ",;\t|"
HEADER_SEARCH_ROWS = 50
_SUMMARY = re.compile(r"(?i)((grand )?totals?|sum|average|mean):?")
_FOOTER = re.compile(r"(?i)(grand )?totals?\b|\S+\s+\S|[#*=-]")


@dataclass
class Grid:
    cells: pd.DataFrame  # text, trimmed, "" where empty; indexed by row number
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    counts_from_1960: bool = False  # whether a date that is a bare number is SAS's or Stata's
    repeated: frozenset[str] = frozenset()  # headers of several columns, of which `cells` holds the first
    spellings: dict[str, str] = field(default_factory=dict)  # each header as the file writes it
    above_header: Sequence[str] = ()  # the cells of the row before the header
    had_tickers_in_header: bool = False


def normalize(header: object) -> str:
    """`Ex-Dividend Date` and `ex_dividend_date` are the same header."""
    return re.sub(r"[\W_]+", "", str(header).casefold())


def load_grid(document: Document, known: Iterable[str], renamed: Mapping[str, str]) -> Grid:
    """Read a file. Its header is the early row that holds the most `known` column names."""
    aliases = {normalize(theirs): normalize(ours) for theirs, ours in renamed.items()}
    wanted = {normalize(name) for name in known} | set(aliases)

    def score(row: Sequence[object]) -> int:
        return len(wanted & {normalize(cell) for cell in row})

    try:
        grid = _read(document, score)
    except (ValueError, OSError, RecursionError, csv.Error, pa.ArrowException, CalamineError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise InputError(
            f"{document.path} is not a readable {document.format} file: {cause}. Export it again."
        ) from None
    _stack_tickers(grid)
    # A separator at the end of each line makes a column with nothing in it.
    grid.cells = grid.cells.loc[:, [bool(name != "" or (cells != "").any()) for name, cells in grid.cells.items()]]
    headers = pd.Index([aliases.get(name, name) for name in map(normalize, grid.cells.columns)])
    grid.repeated = frozenset(headers[headers.duplicated()])
    grid.spellings = dict(zip(headers[::-1], map(str, grid.cells.columns[::-1]), strict=True))
    grid.cells = grid.cells.set_axis(headers, axis=1).loc[:, ~headers.duplicated()]
    grid.cells = grid.cells[(grid.cells != "").any(axis=1)]
    if document.format in ("text", "json"):
        grid.notes += document.text_notes
    if document.format in ("text", "excel"):
        _drop_footer(grid)
    return grid


def _read(document: Document, score: Callable[[Sequence[object]], int]) -> Grid:
    stream = io.BytesIO(document.content)
    match document.format:
        case "parquet":
            stored = pq.ParquetFile(stream)
            check_cells(document.path, stored.metadata.num_rows, stored.metadata.num_columns)
            return Grid(_as_text(stored.read(), first_row=1))
        case "json":
            return Grid(_as_text(pd.DataFrame(json_rows(document, score), dtype=object), first_row=1))
        case "stata":
            return Grid(_as_text(pd.read_stata(stream, convert_categoricals=False), first_row=1), counts_from_1960=True)
        case "sas":
            return Grid(
                _as_text(pd.read_sas(stream, format="sas7bdat", encoding="cp1252"), first_row=1), counts_from_1960=True
            )
        case "excel":
            return _workbook(document, score)
    body, notes = without_byte_count(document)
    grid = _delimited(body, score)
    grid.notes += notes
    return grid


def _stack_tickers(grid: Grid) -> None:
    if (rows := stacked(grid.cells, grid.above_header)) is None:
        return
    grid.cells, grid.had_tickers_in_header = rows, True
    if len(rows) and rows.index.max() > ROWS_APART:
        grid.notes.append(f"each further ticker's rows are numbered {ROWS_APART:,} higher")


def _as_text(rows: pd.DataFrame | pa.Table, first_row: int) -> pd.DataFrame:
    if isinstance(rows, pd.DataFrame):
        names = list(rows.columns)
        arrays = [pa.array(values.astype("str"), pa.large_string()) for _, values in rows.items()]
    else:
        flat = [index for index, field in enumerate(rows.schema) if not pa.types.is_nested(field.type)]
        names = [rows.column_names[index] for index in flat]
        arrays = [rows.column(index).cast(pa.large_string()) for index in flat]
    trimmed = [pc.utf8_trim_whitespace(array.fill_null("")) for array in arrays]
    cells = pa.table(trimmed, names=[str(i) for i in range(len(names))]).to_pandas()
    return cells.set_axis(names, axis=1).set_axis(np.arange(len(cells)) + first_row)


def _workbook(document: Document, score: Callable[[Sequence[object]], int]) -> Grid:
    sheets = pd.read_excel(
        io.BytesIO(document.content), None, header=None, dtype=object, na_filter=False, engine="calamine"
    )
    filled = {name: sheet for name, sheet in sheets.items() if len(sheet)}
    if not filled:
        raise InputError(f"{document.path} is empty. Export it again, or remove it.")
    scores = {name: list(map(score, sheet.head(HEADER_SEARCH_ROWS).to_numpy())) for name, sheet in filled.items()}
    chosen = max(scores, key=lambda name: max(scores[name]))
    # FRED gives each frequency a sheet, and only the date column of each has a known name.
    openings = {name: normalize(filled[name].iat[np.argmax(found), 0]) for name, found in scores.items() if any(found)}
    if any(
        max(scores[name]) > 1 or openings[name] == openings[chosen] == "observationdate"
        for name in openings.keys() - {chosen}
    ):
        raise InputError(f"{document.path} has data on several sheets. Save each as a file of its own.")
    sheet, header = filled.pop(chosen), int(np.argmax(scores[chosen]))
    notes = _title_notes(map(str, sheet.iloc[:header].to_numpy().flat), header)
    notes += [f"sheet {name!r} has no known header and was not read" for name in filled]
    cells = _as_text(sheet.iloc[header + 1 :].set_axis(sheet.iloc[header], axis=1), header + 2)
    return Grid(cells, notes=notes, above_header=list(map(str, sheet.iloc[header - 1])) if header else ())


def _title_notes(texts_above: Iterable[str], rows_above: int) -> list[str]:
    return [f"all above row {rows_above + 1} was read as a title"] if any(map(normalize, texts_above)) else []


def _delimited(document: Document, score: Callable[[Sequence[object]], int]) -> Grid:
    lines = list(islice(io.StringIO(document.text[: 2**18], newline=None), HEADER_SEARCH_ROWS))
    candidates = [
        (next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []), skipped, delimiter)
        for skipped, line in enumerate(lines)
        for delimiter in DELIMITERS
    ]
    headers, skipped, delimiter = max(candidates, key=lambda c: (score(c[0]), -c[1], len(c[0])))
    names = [str(position) for position in range(len(headers))]
    try:
        table = arrow_csv.read_csv(
            io.BytesIO(document.text.encode()),
            arrow_csv.ReadOptions(column_names=names, skip_rows=skipped + 1),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
        if any(pc.any(pc.starts_with(column, ' "')).as_py() for column in table.columns):
            raise pa.ArrowInvalid("quotes after a space")
        if '"' in document.text and any(pc.any(pc.match_substring_regex(c, "[\r\n]")).as_py() for c in table.columns):
            _require_closed_quotes(document, delimiter, skipped + 1)
        cells = _as_text(table, skipped + 2)
    except pa.ArrowInvalid:
        _require_closed_quotes(document, delimiter, skipped + 1)
        cells = _as_text(_ragged(document, delimiter, skipped + 1, len(headers)), skipped + 2)
    above = next(csv.reader(lines[:skipped][-1:], delimiter=delimiter, skipinitialspace=True), [])
    return Grid(cells.set_axis(headers, axis=1), delimiter, _title_notes(lines[:skipped], skipped), above_header=above)


def _lines_after(document: Document, skipped: int) -> Iterator[str]:
    return islice(io.StringIO(document.text.rstrip("\x1a"), newline=None), skipped, None)


def _require_closed_quotes(document: Document, delimiter: str, skipped: int) -> None:
    """A quotation mark that is left open takes the rows below it into its cell."""
    rows = csv.reader(_lines_after(document, skipped), delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        first_line = rows.line_num + 1
        try:
            next(rows)
        except StopIteration:
            return
        except csv.Error:
            if rows.line_num > first_line:
                raise InputError(
                    f"{document.path}, row {skipped + first_line}: a quotation mark opens a value and is not closed. "
                    "Close it, or remove it."
                ) from None


def _ragged(document: Document, delimiter: str, skipped: int, width: int) -> pd.DataFrame:
    """The slow path, for files whose lines differ in length: only blanks and remarks may."""
    rows = list(csv.reader(_lines_after(document, skipped), delimiter=delimiter, skipinitialspace=True))
    for number, row in enumerate(rows, start=skipped + 1):
        is_remark = not "".join(row).strip() or (len(row) < width and _FOOTER.match(row[0]))
        if is_remark and len(row) < width:
            row[:] = [delimiter.join(row) if "".join(row).strip() else ""] + [""] * (width - 1)
        elif len(row) < width or "".join(row[width:]).strip():
            raise InputError(
                f"{document.path}, row {number}: {len(row)} fields under a header of {width}. "
                "Quote any value that holds the separator, or export the file again if it is cut off."
            )
    return pd.DataFrame([row[:width] for row in rows], columns=range(width), dtype=object)


def _opens_with_figures(grid: Grid) -> bool:
    """Whether the first column holds dates or numbers, as far as its opening rows show."""
    firsts = [text for text in grid.cells.iloc[:HEADER_SEARCH_ROWS, 0] if not _SUMMARY.fullmatch(text)]
    return bool(firsts) and all(re.search(r"\d.*\d.*\d", text) for text in firsts)


def _drop_footer(grid: Grid) -> None:
    """Closing lines that hold a remark or a total are no data. Each is named in a note."""
    while len(grid.cells) and grid.cells.shape[1] > 1:
        first, *others = grid.cells.iloc[-1]
        # The word could be a ticker or a name, but not in a column of dates or numbers.
        is_total = _SUMMARY.fullmatch(first) and (
            ("total" in first.lower() and "" in others) or _opens_with_figures(grid)
        )
        is_remark = _FOOTER.match(first) or ends_with_count(list(grid.cells.iloc[-HEADER_SEARCH_ROWS:, 0]))
        if not is_total and (any(others) or not is_remark):
            return
        grid.notes.append(f"row {grid.cells.index[-1]} was read as a footer: {first[:60]!r}")
        grid.cells = grid.cells.iloc[:-1]
