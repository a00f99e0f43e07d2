"""Which payers may cut, and how such chances have fared."""

from collections.abc import Iterator

import pandas as pd

from cf_assets.groups.outlook.report import scores
from cf_assets.report import charts
from cf_assets.report.blocks import Block, Chart, Section, Table
from cf_assets.report.built import have_rows
from cf_assets.report.watch import PRIOR_SAW, watch_list
from cf_resources.storage.database import Connection

ORDER = 16
VIEW = "outlook"
IS_NUMBERED = False

_LISTED = 15
_SCORED = """
    SELECT date, p_cut, dividend_yield, was_cut FROM cut_risk JOIN cut_outcomes USING (date, security_id)
    WHERE month(date) % 3 = 0 ORDER BY date, security_id"""


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "cut_risk"):
        return None
    blocks = list(watch_list(warehouse, _LISTED, ["Firm", "Name", "Chance", "Was", "Why"]))
    if have_rows(warehouse, "cut_outcomes"):
        blocks += _record(warehouse.sql(_SCORED).df())
    return Section("Which payers may cut", blocks)


def _record(scored: pd.DataFrame) -> Iterator[Block]:
    if not (scored.groupby("date").was_cut.nunique() > 1).any():
        return
    first, last = scored.date.min().year, scored.date.max().year
    seen = f" The model's prior has seen real payers up to {PRIOR_SAW}." if first <= PRIOR_SAW else ""
    note = (
        f"{len(scored):,} forecasts at quarter ends from {first} to {last}, {scored.was_cut.mean():.1%} of them "
        "followed by a cut. The area under the curve is how often a firm that cut ranked above one that did not, on "
        f"the same day: 0.5 is chance. Squared error is against always stating the average.{seen}"
    )
    formats = {
        "Area under the curve": "{:.2f}",
        "Cuts in the riskiest tenth": "{:.0%}",
        "Squared error removed": "{:z.0%}",
    }
    yield Table("How the chances of a cut have fared", scores.risk_scores(scored), note, formats)
    if len(bins := scores.reliability(scored.p_cut, scored.was_cut)):
        figure = charts.figure(
            ("How often it came", scores.reliability_traces(bins)), percent=[0], x_title="Stated chance"
        )
        figure["layout"]["xaxis"]["tickformat"] = ".1~%"
        note = "Forecasts are grouped by their stated chance. A dot above the line means more cuts than were stated."
        yield Chart("Reliability of the chance of a cut", figure, note)
