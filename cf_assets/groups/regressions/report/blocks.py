"""A regression table as blocks of the report, with its real-time twin and the paper's figures under each estimate."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from cf_assets.report import words
from cf_assets.report.blocks import Block, Comparison, Heading, Notice, Table
from cf_assets.report.built import remembered
from cf_assets.report.published import published
from cf_resources.regressions.layout import LEGEND, TIMING_NAMES, Panel, PrintedTable, printed_tables

tables_of = remembered(printed_tables)

HOW_TO_READ = (
    "Smoothed components have seen the future, and real-time ones have not: a result that holds only in the "
    f"smoothed line could not have been used at the time. {LEGEND}"
)
_COLUMN = ("specification", "timing")
_TWINS = ("smoothed_estimate", "smoothed_t_stat", "estimate", "t_stat", "doubt", "n_obs")


def table_blocks(table: PrintedTable | None) -> Iterator[Block]:
    if table is None:
        return
    if table.is_empty:
        yield Heading(table.title)
        yield Notice("\n".join(["Not estimated.", *table.missing]))
        return
    sample = published("regressions", table.table_id, "sample")
    yield Heading(
        table.title, table.note + (f" The paper's figures are from another sample: {sample}." if sample else "")
    )
    for panel in table.panels:
        title = panel.title if len(table.panels) > 1 else ""
        if len(panel.estimates):
            yield Comparison(title, list(panel.headings.values()), _groups(table.table_id, panel), _note(panel))
        if panel.missing:
            yield Notice("\n".join([f"{title}. Not estimated."] * panel.estimates.empty + panel.missing))


def _note(panel: Panel) -> str:
    said, opening, markets = panel.note.partition("Market data: ")
    return said + opening + re.sub(r"\w+", lambda code: words.term(code[0]), markets)


def _groups(table_id: str, panel: Panel) -> list[tuple[str, list[tuple[str, list[str]]]]]:
    groups = []
    for line in panel.lines():
        rows = {
            TIMING_NAMES[timing]: [" ".join(line.cells.get((name, timing), ())) for name in panel.headings]
            for timing in panel.timings
        }
        rows["Paper"] = [
            (published("regressions", table_id, panel.name, name, line.keys.get(name, "")) or "").replace("-", "−")
            for name in panel.headings
        ]
        groups.append((line.label, [(name, cells) for name, cells in rows.items() if any(cells)]))
    return groups


def look_ahead(tables: Sequence[PrintedTable]) -> Iterator[Table]:
    """μ in each predictive regression, in both timings on the same dates."""
    rows = []
    for table in tables:
        for panel in table.panels:
            is_twin = (panel.estimates.term == "mu") & panel.estimates.smoothed_t_stat.notna()
            if not (is_twin.any() and panel.specifications.is_predictive.any()):
                continue
            predictive = panel.specifications.loc[panel.specifications.is_predictive, [*_COLUMN, "dependent"]]
            terms = panel.estimates.loc[is_twin, [*_COLUMN, *_TWINS]].merge(predictive)
            rows += [
                (
                    f"{table.title.partition('.')[0]} {panel.name}",
                    term.specification.replace("_", " "),
                    term.dependent,
                    f"{term.smoothed_estimate:#.3g} [{term.smoothed_t_stat:z.2f}]",
                    f"{term.estimate:#.3g} [{term.t_stat:z.2f}]" + ("" if pd.isna(term.doubt) else "†"),
                    term.n_obs,
                )
                for term in terms.itertuples()
            ]
    note = (
        "The coefficient on μ in each predictive regression, with its t-statistic. Both timings use "
        "the very same dates here, so the gap is what hindsight adds. † Significance is likely overstated."
    )
    if rows:
        frame = pd.DataFrame(rows, columns=["Table", "Column", "Forecast of", "Smoothed", "Real time", "Observations"])
        yield Table("How much is look-ahead", frame, note)
