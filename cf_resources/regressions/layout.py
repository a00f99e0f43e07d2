"""The published regressions, arranged and worded as the papers print them. LaTeX and the report both start here."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

import pandas as pd

from cf_models.regressions.estimation import CONSTANT, SMALL_SAMPLE
from cf_resources.regressions.estimator import causes_of
from cf_resources.regressions.results import SPECIFICATION_KEY
from cf_resources.storage.database import Connection

TIMING_NAMES = {"smoothed": "Smoothed", "realtime": "Real time"}
LEGEND = "*, ** and *** mark significance at 10%, 5% and 1%. Every regression has a constant."
_STARS = (0.1, 0.05, 0.01)
_DOUBTS = {
    "small_sample": f"there are fewer than {SMALL_SAMPLE} observations",
    "one_row": "one observation decides the estimate",
    "persistent": "the errors persist beyond those lags",
}


@dataclass
class Line:
    """A term or a statistic. A cell holds what is printed one above the other, by specification and timing."""

    label: str
    is_term: bool
    cells: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    # By specification: the term, or the statistic's name.
    keys: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Panel:
    name: str
    specifications: pd.DataFrame
    estimates: pd.DataFrame

    @cached_property
    def title(self) -> str:
        title = self.specifications.panel_title.iloc[0]
        return f"Panel {self.name}. {title}" if title else f"Panel {self.name}"

    @cached_property
    def timings(self) -> list[str]:
        return [timing for timing in TIMING_NAMES if timing in set(self.estimates.timing)]

    @cached_property
    def headings(self) -> dict[str, tuple[str, str]]:
        """By specification with an estimate: its dependent variable and its name, as they are printed."""
        shown = self.specifications[self.specifications.specification.isin(self.estimates.specification)]
        return {
            row.specification: (
                row.dependent,
                "" if row.kind == "correlations" else row.specification.replace("_", " "),
            )
            for row in shown.itertuples()
        }

    @cached_property
    def missing(self) -> list[str]:
        """Each cause, after the columns that it affects. A twin's causes wait until its original has none."""
        rows, found = self.specifications, []
        lacking = rows.dropna(subset="missing").drop_duplicates("specification")
        for cause in causes_of(lacking.missing):
            affected = lacking[[cause in text.splitlines() for text in lacking.missing]]
            is_everywhere = self._is_pairwise or set(affected.specification) == set(rows.specification)
            where = [] if is_everywhere else list(affected.specification.str.replace("_", " "))
            where += [] if rows.timing.iloc[0] in set(affected.timing) else ["in real time"]
            found.append(f"Not shown: {', '.join(where)}. {cause}" if where else cause)
        return found

    @cached_property
    def note(self) -> str:
        rows = self.specifications.dropna(subset="first_date")
        lags = " or ".join(map(str, sorted(set(rows.newey_west_lags))))
        shown = {"correlations": "p-values in parentheses", "each": "t-statistics in brackets, then R²"}
        sentences = [
            f"t runs from {rows.first_date.min():%Y-%m-%d} to {rows.last_date.max():%Y-%m-%d}.",
            f"Newey-West {shown.get(rows.kind.iloc[0], 't-statistics in brackets')}, with {lags} lags.",
        ]
        if doubts := [text for doubt, text in _DOUBTS.items() if doubt in set(self._terms.doubt)]:
            sentences.append(f"† Significance is likely overstated: {', or '.join(doubts)}.")
        if sources := sorted(set(rows.market_source.dropna())):
            sentences.append(f"Market data: {', '.join(sources)}.")
        return " ".join(sentences)

    def lines(self) -> list[Line]:
        """Terms with one label share a line. The constant is left out, as in the papers."""
        found: dict[tuple[bool, str, int], Line] = {}

        def put(is_term: bool, label: str, repeat: int, row: Any, key: str, cell: list[str]) -> None:
            line = found.setdefault((is_term, label, repeat), Line(label, is_term))
            line.cells[row.specification, row.timing], line.keys[row.specification] = cell, key

        for _, column in groupby(self._terms.itertuples(), lambda row: (row.specification, row.timing)):
            rows = list(column)
            for index, row in enumerate(rows):
                put(True, row.label, sum(above.label == row.label for above in rows[:index]), row, row.term, _cell(row))
            for label, key, text in self._statistics(rows):
                put(False, label, 0, rows[0], key, [text])
        return sorted(found.values(), key=lambda line: (not line.is_term, line.label == "Observations"))

    def _statistics(self, rows: list[Any]) -> Iterator[tuple[str, str, str]]:
        blocks = {row.term.partition("[")[0]: row for row in rows if pd.notna(row.block_p_value)}
        if blocks:
            yield "Adjusted R²", "adjusted_r2", _percent(rows[0].adjusted_r2)
        elif not self._is_pairwise:
            yield "R²", "r2", _percent(rows[0].r2)
        for variable, row in blocks.items():
            yield f"F-test p, {row.variable_label}", f"f_{variable}", f"{row.block_p_value:.2f}"
        counts = [row.n_obs for row in rows]
        yield "Observations", "n_obs", "–".join(f"{count:,}" for count in sorted({min(counts), max(counts)}))

    @cached_property
    def _terms(self) -> pd.DataFrame:
        return self.estimates[self.estimates.term != CONSTANT]

    @cached_property
    def _is_pairwise(self) -> bool:
        return self.specifications.kind.iloc[0] in ("each", "correlations")


@dataclass(frozen=True)
class PrintedTable:
    table_id: str
    title: str
    note: str
    panels: list[Panel]

    @cached_property
    def is_empty(self) -> bool:
        return all(panel.estimates.empty for panel in self.panels)

    @cached_property
    def missing(self) -> list[str]:
        """Why an empty table is empty. Its twin's causes only follow from those."""
        rows = pd.concat(panel.specifications for panel in self.panels)
        return causes_of(rows.missing[rows.timing == rows.timing.iloc[0]])


def printed_tables(warehouse: Connection) -> dict[str, PrintedTable]:
    if not warehouse.sql("FROM lineage WHERE table_name = 'regression_specifications'").fetchall():
        return {}
    order = "ORDER BY table_id, specifications.position, timing DESC"
    specifications = warehouse.sql(f"FROM regression_specifications AS specifications {order}").df()
    estimates = warehouse.sql(f"""
        SELECT regressions.*, kind
        FROM regressions JOIN regression_specifications AS specifications USING ({", ".join(SPECIFICATION_KEY)})
        {order}, regressions.position
    """).df()
    tables = {}
    for table_id, rows in specifications.groupby("table_id"):
        own = estimates[estimates.table_id == table_id]
        panels = [Panel(name, part, own[own.panel == name]) for name, part in rows.groupby("panel", sort=False)]
        tables[table_id] = PrintedTable(table_id, rows.title.iloc[0], rows.note.iloc[0], panels)
    return tables


def _cell(row: Any) -> list[str]:
    stars, doubt = "*" * sum(row.p_value < level for level in _STARS), "" if pd.isna(row.doubt) else "†"
    if row.kind == "correlations":
        return [_signed(f"{row.estimate:z.2f}") + stars, f"({row.p_value:.2f}){doubt}"]
    figure = f"{row.estimate:,.0f}" if abs(row.estimate) >= 99.95 else f"{row.estimate:#.3g}"
    cell = [_signed(figure) + stars, _signed(f"[{row.t_stat:z.2f}]{doubt}")]
    return [*cell, _percent(row.r2)] if row.kind == "each" else cell


def _percent(share: float) -> str:
    return _signed(f"{share:z.2%}")


def _signed(figure: str) -> str:
    return figure.replace("-", "−")
