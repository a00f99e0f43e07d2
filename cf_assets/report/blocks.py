"""What a section of the report is made of. The template escapes all text, and sets what is in backticks as code."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, ClassVar

import pandas as pd

from cf_assets.report.packing import is_thinned, packed


@dataclass(frozen=True)
class Text:
    kind: ClassVar[str] = "text"
    text: str


@dataclass(frozen=True)
class Notice:
    """Says what is missing, or in doubt."""

    kind: ClassVar[str] = "notice"
    text: str


@dataclass(frozen=True)
class Heading:
    """A title over several blocks."""

    kind: ClassVar[str] = "heading"
    title: str
    note: str = ""


@dataclass(frozen=True)
class Tiles:
    """Headline figures, each a label, a value and a line of context."""

    kind: ClassVar[str] = "tiles"
    tiles: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Table:
    """`formats` holds a format such as `{:.1%}` by column. The other fields name columns.

    `links` holds https addresses, `firms` tickers that open a firm, `code` names to query, and `prose` messages.
    `anchors` gives, by column, the anchor that each row's cell opens. A cell whose page is missing stays plain text.
    Rows after the `first_rows` are shown on request.
    """

    kind: ClassVar[str] = "table"
    title: str
    frame: pd.DataFrame
    note: str = ""
    formats: Mapping[str, str] = field(default_factory=dict)
    links: str | None = None
    firms: str | None = None
    code: Sequence[str] = ()
    prose: Sequence[str] = ()
    anchors: Mapping[str, Sequence[str]] = field(default_factory=dict)
    first_rows: int | None = None

    @property
    def targets(self) -> dict[str, Sequence[str]]:
        firms = {name: [f"firm/{code}" for code in self.frame[name]] for name in self.frame if name == self.firms}
        return {**firms, **self.anchors}

    @property
    def row_label(self) -> str | None:
        """The column that stays in view as the table scrolls sideways."""
        return next(iter([*self.targets, *self.frame.columns]), None)

    @property
    def is_numeric(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(dtype) for dtype in self.frame.dtypes]

    @property
    def rows(self) -> list[list[str]]:
        shown = [[self._cell(name, value) for value in values.tolist()] for name, values in self.frame.items()]
        return [list(row) for row in zip(*shown, strict=True)]

    def _cell(self, column: str, value: Any) -> str:
        if pd.isna(value):
            return ""
        if column in self.formats:
            return self.formats[column].format(value)
        if isinstance(value, date):
            return f"{value:%Y-%m-%d}"
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:,}" if isinstance(value, int) else f"{value:.4g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Comparison:
    """Columns under two-line headings, and labelled groups of named rows, such as ours and a paper's."""

    kind: ClassVar[str] = "comparison"
    title: str
    headings: Sequence[tuple[str, str]]
    groups: Sequence[tuple[str, Sequence[tuple[str, Sequence[str]]]]]
    note: str = ""


@dataclass(frozen=True)
class Chart:
    """A Plotly figure as plain data, from `charts.figure`. `note` says how to read it."""

    kind: ClassVar[str] = "chart"
    title: str
    figure: Mapping[str, Any]
    note: str = ""

    @property
    def packed(self) -> dict[str, Any]:
        return packed(self.figure)

    @property
    def is_thinned(self) -> bool:
        return is_thinned(self.figure)


@dataclass(frozen=True)
class Verdict:
    """What this home's results say of one of a paper's claims."""

    claim: str
    outcome: str
    paper: str
    here: str = ""
    remark: str = ""


@dataclass(frozen=True)
class Verdicts:
    kind: ClassVar[str] = "verdicts"
    verdicts: Sequence[Verdict]
    summary: str
    note: str


Block = Text | Notice | Heading | Tiles | Table | Comparison | Chart | Verdicts


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Subview:
    """One of several views under a single entry of the menu, such as a basket's."""

    anchor: str
    name: str
    opening: Sequence[Block]
    sections: Sequence[Section]
