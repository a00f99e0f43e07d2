"""What cashflow.toml says of one file: its columns' names, their words and units, and its ticker."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from cf_resources.readers.formats.grid import Grid, normalize
from cf_resources.readers.values.cells import Cells
from cf_resources.settings import ReadingSettings

_WILDCARDS = {"**/": "(?:.*/)?", "*": "[^/]*?", "?": "[^/]", "{ticker}": "(?P<ticker>[^/]+?)"}


@dataclass
class Mapped:
    """All of the settings that a file's reading depends on. Columns go by their normalized names."""

    settings: ReadingSettings  # with no `files`
    patterns: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    units: dict[str, float] = field(default_factory=dict)
    ticker: str | None = None

    @property
    def aliases(self) -> dict[str, str]:
        return _normalized(self.settings.columns) | self.columns

    def renamed_for_all(self, grid: Grid) -> dict[str, str]:
        """What `[reading.columns]` renames here. It never gives a name that another column already has."""
        general = {own: new for own, new in self.aliases.items() if own in grid.cells and own not in self.columns}
        taken = {self.columns.get(own, own) for own in grid.cells if general.get(own, own) == own}
        return {own: new for own, new in general.items() if new != own and new not in taken}

    def cells(self, path: Path, grid: Grid, kept: Collection[str] = ()) -> Cells:
        """The grid as mapped, but with `[reading.columns]` not applied to the columns `kept`."""
        renamed = {own: new for own, new in self.renamed_for_all(grid).items() if own not in kept} | self.columns
        names = {own: renamed.get(own, own) for own in grid.cells}
        # Values and units name a column by its new name or else by its own.
        owners = {own: own for own in names} | {new: own for own, new in names.items()}
        cells = grid.cells.assign(
            **{
                owners[column]: _translated(grid.cells[owners[column]], words)
                for column, words in self.values.items()
                if column in owners
            }
        )
        notes = [*grid.notes, *(f"mapped as {pattern}" for pattern in self.patterns)]
        if absent := sorted({*self.columns} - {*names} | {*self.values, *self.units} - {*owners}):
            notes.append(f"its mapping names columns that it lacks: {', '.join(absent)}")
        headers = pd.Index(names.values())
        mapped = replace(
            grid,
            cells=cells.set_axis(headers, axis=1).loc[:, ~headers.duplicated()],
            notes=notes,
            repeated=frozenset({*headers[headers.duplicated()], *(names[own] for own in grid.repeated)}),
            spellings={new: grid.spellings.get(own, own) for own, new in reversed(names.items())},
        )
        units = {names[owners[column]]: unit for column, unit in self.units.items() if column in owners}
        return Cells(path, mapped, self.settings, units)


def mapping_for(path: Path, settings: ReadingSettings) -> Mapped:
    """Every entry of `[[reading.files]]` whose pattern matches the end of the path. A later one overrides."""
    mapped = Mapped(settings.model_copy(update={"files": []}))
    for entry in settings.files:
        if not (match := re.search(_as_regex(entry.pattern), (path.parent.resolve() / path.name).as_posix())):
            continue
        mapped.patterns.append(entry.pattern)
        mapped.columns |= _normalized(entry.columns)
        mapped.units |= {normalize(column): unit for column, unit in entry.units.items()}
        for column, words in entry.values.items():
            known = mapped.values.setdefault(normalize(column), {})
            known |= {theirs.strip().lower(): str(ours) for theirs, ours in words.items()}
        formats = entry.model_dump(include={"date_order", "decimal"}, exclude_none=True)
        mapped.settings = mapped.settings.model_copy(update=formats)
        mapped.ticker = match.groupdict().get("ticker", mapped.ticker)
    return mapped


def _as_regex(pattern: str) -> str:
    parts = re.split(r"(\*\*/|\*|\?|\{ticker\})", pattern.replace("\\", "/").removeprefix("./"))
    return "(?i)(?:^|/)" + "".join(_WILDCARDS.get(part) or re.escape(part) for part in parts) + "$"


def _normalized(columns: dict[str, str]) -> dict[str, str]:
    return {normalize(theirs): normalize(ours) for theirs, ours in columns.items()}


def _translated(cells: pd.Series, words: dict[str, str]) -> pd.Series:
    # A spreadsheet or a JSON file may hold the code 2 as 2.0.
    keys = cells.str.lower()
    return keys.map(words).fillna(keys.str.removesuffix(".0").map(words)).fillna(cells).astype("str")
