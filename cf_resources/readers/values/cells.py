"""Typed columns out of a grid. A cell that cannot be read is an error that says where it is."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cf_resources.calendar import EARLIEST, LATEST
from cf_resources.errors import InputError
from cf_resources.readers.formats.grid import Grid, normalize
from cf_resources.readers.values.dates import AmbiguousDate, day_comes_first, parse_date
from cf_resources.readers.values.epochs import epoch_days
from cf_resources.readers.values.numbers import AmbiguousNumber, comma_is_decimal, parse_number
from cf_resources.settings import ReadingSettings
from cf_resources.tickers import CASED

# Only identifiers, dates and numbers have these. In other text, NA is a ticker and a CRSP flag.
_NO_IDENTIFIER = r"|\.|--?|–|n/?a|#n/a(?: .*)?|<na>|null|none|nan"
_MISSING = re.compile(rf"{_NO_IDENTIFIER}|nat", re.IGNORECASE)
# What databases, programs and spreadsheets write for a date that is not set.
_NO_DATE = re.compile(
    r"(?:0+([-/.])0+\1?0+|0{8}|0001-01-01|1899-12-3[01]|1900-01-00|0?1/0?0/1900|0?0/0?1/1900|9999-?12-?31)"
    r"(?:[T ][\d:.]+Z?)?|00:00:00|tb[ad]",
    re.IGNORECASE,
)
_ZERO = re.compile(r"0(?:\.0+)?")
_LETTER_CODE = re.compile(r"\.?[A-Z]")
_GROUPED = "[0-9]{1,3}(?:[,. \u00a0'’][0-9]{3})+"
_THOUSANDS_OR_DECIMALS = r"-?[1-9]\d{0,2}\.\d{3}"
_EVIDENCE_CELLS = 5000
_WHICH_ORDER = (
    "could have the day or the month first. In cashflow.toml, under [reading], "
    'set date_order = "month_first" or "day_first"'
)
_WHICH_MARK = (
    "could hold a decimal mark or a thousands separator. In cashflow.toml, under [reading], "
    'set decimal = "point" or "comma"'
)
_DOUBTS: dict[type, str] = {AmbiguousDate: _WHICH_ORDER, AmbiguousNumber: _WHICH_MARK}


def listed(items: Sequence[object], most: int) -> str:
    return ", ".join(map(str, items[:most])) + (f" and {len(items) - most:,} more" if len(items) > most else "")


class FaultyCells(InputError):
    """Cells of one column that cannot be read, in a file that otherwise might be."""

    def __init__(self, message: str, column: str, problem: str, cells: pd.Series, among: int) -> None:
        super().__init__(message)
        self.column, self.problem, self.cells = column, problem, cells
        self.among = among  # how many cells could have had the fault


class Cells:
    """Columns are asked for by any of their names. An absent one is all missing."""

    def __init__(
        self, path: Path, grid: Grid, settings: ReadingSettings, units: Mapping[str, float] | None = None
    ) -> None:
        self.path = path
        self.rows = grid.cells.index
        self._grid = grid
        self._settings = settings
        self._units = units or {}
        self._asked: set[str] = set()
        self._whole: Cells | None = None  # of which these are some rows

    @property
    def headers(self) -> list[str]:
        """Normalized, in the file's order."""
        return list(self._grid.cells.columns)

    @property
    def had_tickers_in_header(self) -> bool:
        return self._grid.had_tickers_in_header

    @property
    def notes(self) -> list[str]:
        """All that was passed over so far, ending with the columns that nothing asked for."""
        unasked = (name for name in self.headers if name not in self._asked)
        unread = [self.spelling(name) for name in unasked if name or (self._grid.cells[name] != "").any()]
        return [*dict.fromkeys(self._grid.notes), *([f"columns not read: {listed(unread, 40)}"] if unread else [])]

    def spelling(self, name: str) -> str:
        """A column's header as the file writes it."""
        return self._grid.spellings.get(normalize(name), name).strip()[:60] or "(no header)"

    def only(self, wanted: pd.Series) -> "Cells":
        part = Cells(self.path, replace(self._grid, cells=self._grid.cells[wanted]), self._settings, self._units)
        part._asked, part._whole = self._asked, self._whole or self
        return part

    def note(self, remark: str) -> None:
        """Tell the user of something in the file that is not read."""
        self._grid.notes.append(remark)

    def has(self, *names: str) -> bool:
        return any(normalize(name) in self._grid.cells for name in names)

    def text(self, *names: str) -> pd.Series:
        cells = self._column(names)[1]
        return cells.mask(cells == "")

    def code(self, *names: str) -> pd.Series:
        """Text in capitals, and whole numbers without the separators and `.0` that a spreadsheet adds."""
        codes = self.text(*names).str.upper()
        if (grouped := codes.str.fullmatch(_GROUPED)).any():
            codes = codes.mask(grouped, codes.str.replace(r"\D", "", regex=True))
        return codes.str.replace(r"^(\d+)\.0+$", r"\1", regex=True)

    def ticker(self, *names: str) -> pd.Series:
        """A code that keeps the small letters of a preferred, a right or a warrant: CpK is not CPK."""
        written = self.text(*names)
        distinct = pd.Series(written.dropna().unique(), dtype="str")
        is_cased = distinct.str.fullmatch(CASED)
        is_titled = distinct.str.fullmatch("[A-Z][a-z]+")
        if (is_titled & ~is_cased).any():  # beside Aapl, Hp is HP
            is_cased &= ~is_titled
        codes = self.code(*names)
        return codes.mask(written.isin(distinct[is_cased]), written) if is_cased.any() else codes

    def identifier(self, *names: str) -> pd.Series:
        """A code that rows are joined on. The NA that R writes for a missing one would make one firm of many."""
        codes = self.code(*names)
        is_rounded = codes.str.fullmatch(r"\d[.,]\d+E\+\d+")
        self._stop(is_rounded, names, "was rounded by a spreadsheet. Export the column again, as text")
        # The warehouse shows these in lower case, and users copy them from there.
        codes = codes.str.replace(r"^CIK:", "cik:", regex=True).str.replace(r"^PERMCO:", "permco:", regex=True)
        return codes.mask(codes.str.fullmatch(_NO_IDENTIFIER, case=False))

    def digits(self, *names: str) -> pd.Series:
        """An identifier that is a whole number, as text. A garbled one would quietly join to nothing."""
        codes = self.code(*names)
        codes = codes.mask(codes.str.fullmatch(_MISSING.pattern, case=False))
        self.refuse(codes.notna() & ~codes.str.fullmatch("[0-9]+"), names, "is not a whole number. Correct it")
        return codes

    def choice(self, name: str, meanings: Mapping[str, Any]) -> pd.Series:
        """The meaning of each cell, whatever its case. Any other word is an error."""
        remedy = f"Use one of: {', '.join(meanings)}"
        return self._convert((name,), lambda text: meanings[text.lower()], object, "a known value", remedy)

    def words(self, *names: str, meaning: Callable[[str], Any], kind: str, remedy: str) -> pd.Series:
        """What `meaning` makes of each cell. It raises ValueError for one that is not of this `kind`."""
        return self._convert(names, meaning, object, kind, remedy)

    def date(self, *names: str, open_ended: bool = False, letter_codes: bool = False) -> pd.Series:
        """With `open_ended`, a far-off date such as 9999-12-31 is missing; with `letter_codes`, a letter."""
        since_1970 = {} if self._grid.counts_from_1960 else epoch_days(self._column(names)[1].unique())
        if since_1970:
            self.note("dates that are long numbers were read as the time since 1970")

        def parse(text: str) -> Any:
            if text in since_1970:
                return since_1970[text]
            if _NO_DATE.fullmatch(text) or (letter_codes and _LETTER_CODE.fullmatch(text)):
                return None
            if _ZERO.fullmatch(text) and not self._grid.counts_from_1960:
                return None
            day = parse_date(text, self._day_first, self._grid.counts_from_1960)
            if open_ended and day >= LATEST:
                return None
            if not EARLIEST <= day < LATEST:
                raise ValueError(text)
            return day

        remedy = "Write it as YYYY-MM-DD, or leave it empty"
        return self._convert(names, parse, "datetime64[s]", "a date", remedy)

    def number(self, *names: str, letter_codes: bool = False) -> pd.Series:
        """With `letter_codes`, a lone letter is missing, as in CRSP's exports."""
        values = self._as_written(names, letter_codes)
        unit = self._units.get(normalize(self._column(names)[0]), 1)
        return values * unit if unit >= 1 else values / (1 / unit)  # 35 * 0.01 is not quite 0.35

    def _as_written(self, names: tuple[str, ...], letter_codes: bool) -> pd.Series:
        if self._decimal_comma is None and self._grid.delimiter in (";", "\t"):
            self._stop(self.text(*names).str.fullmatch(_THOUSANDS_OR_DECIMALS), names, _WHICH_MARK)
        if self._decimal_comma and self._grid.delimiter is None:  # a stored number has a point in any country
            problem = "stands among texts with decimal commas, so its point is unclear. Store them all as numbers"
            self._stop(self.text(*names).str.fullmatch(_THOUSANDS_OR_DECIMALS), names, problem)
        if not self._decimal_comma:
            try:
                plain = pc.cast(pa.array(self.text(*names)), pa.float64())
                if pc.all(pc.is_finite(plain)).as_py() is not False:
                    return pd.Series(plain.to_numpy(zero_copy_only=False), index=self.rows)
            except pa.ArrowInvalid:
                pass

        def parse(text: str) -> float | None:
            is_code = letter_codes and _LETTER_CODE.fullmatch(text)
            return None if is_code else parse_number(text, self._decimal_comma)

        return self._convert(names, parse, float, "a number", "Write it as 1234.56, or leave it empty")

    def integer(self, *names: str, letter_codes: bool = False) -> pd.Series:
        values = self.number(*names, letter_codes=letter_codes)
        faulty = values.notna() & ((values % 1 != 0) | (values.abs() >= 2**31))
        self.refuse(faulty, names, "is not a whole number of a usual size. Correct it")
        return values.astype("Int32")

    def require(self, values: pd.Series, *names: str) -> pd.Series:
        self.refuse(values.isna(), names, "is empty. Fill it in, or remove the row")
        return values

    def refuse(self, faulty: pd.Series, names: tuple[str, ...], problem: str) -> None:
        """Raise for the faulty rows, if there are any. `problem` is a finding, a full stop and a remedy."""
        if faulty.any():
            name, cells = self._column(names)
            found = cells[faulty.index[faulty.fillna(False).to_numpy(bool)]]
            among = len(cells) if (found == "").all() else int((cells != "").sum())
            raise FaultyCells(self._message(faulty, names, problem), self.spelling(name), problem, found, among)

    def _stop(self, faulty: pd.Series, names: tuple[str, ...], problem: str) -> None:
        """Raise for a fault of the whole file, however few rows show it."""
        if faulty.any():
            raise InputError(self._message(faulty, names, problem))

    def _message(self, faulty: pd.Series, names: tuple[str, ...], problem: str) -> str:
        row = faulty.idxmax()
        name, cells = self._column(names)
        if normalize(self._grid.spellings.get(normalize(name), name)) != normalize(name):
            name = f"{self.spelling(name)} (mapped to {name})"
        more = f" ({faulty.sum() - 1} more rows are like it.)" if faulty.sum() > 1 else ""
        return f"{self.path}, row {row}, column {name}: {cells[row][:80]!r} {problem}.{more}"

    def _column(self, names: tuple[str, ...]) -> tuple[str, pd.Series]:
        for name in names:
            if normalize(name) in self._grid.repeated:
                raise InputError(f"{self.path} has the column {name} twice. Remove one of them.")
            if self.has(name):
                self._asked.add(normalize(name))
                return name, self._grid.cells[normalize(name)]
        return names[0], pd.Series("", index=self.rows, dtype="str")

    def _convert(
        self, names: tuple[str, ...], parse: Callable[[str], Any], dtype: Any, kind: str, remedy: str
    ) -> pd.Series:
        codes, distinct = pd.factorize(self._column(names)[1])
        values = []
        faulty: dict[str, list[int]] = {}
        for position, text in enumerate(distinct):
            try:
                values.append(None if _MISSING.fullmatch(text) else parse(text))
            except (ValueError, KeyError) as error:
                problem = _DOUBTS.get(type(error), f"is not {kind}. {remedy}")
                faulty.setdefault(problem, []).append(position)
        for problem, positions in faulty.items():
            self.refuse(pd.Series(np.isin(codes, positions), index=self.rows), names, problem)
        return pd.Series(np.array(values, dtype=dtype)[codes], index=self.rows)

    def _matching(self, pattern: str) -> Counter[str]:
        found: Counter[str] = Counter()
        for _, cells in self._grid.cells.items():
            found.update(cells[cells.str.contains(pattern)].value_counts(sort=False).head(_EVIDENCE_CELLS).to_dict())
        return found

    @cached_property
    def _day_first(self) -> bool | None:
        """The file's own evidence outranks the setting, since a home may hold files of both kinds."""
        texts = self._matching(r"^\d\d?[-/.] ?\d\d?[-/.]")
        # By vote, so that one mistyped date does not turn all the others round.
        votes: Counter[bool | None] = Counter()
        for text, count in texts.items():
            votes[day_comes_first([text.replace(".", "/")])] += count
        shown = day_comes_first(texts) if votes[True] == votes[False] else votes[True] > votes[False]
        if shown is None and texts and self._whole:
            return self._whole._day_first
        return {"day_first": True, "month_first": False}.get(self._settings.date_order) if shown is None else shown

    @cached_property
    def _decimal_comma(self) -> bool | None:
        if self._grid.delimiter is None and not self._matching(r"^[^A-Za-z]*\d,\d"):
            return False
        shown = comma_is_decimal(texts := self._matching(r"\d[.,]\d"))
        if shown is None and texts and self._whole:
            return self._whole._decimal_comma
        return {"comma": True, "point": False}.get(self._settings.decimal) if shown is None else shown
