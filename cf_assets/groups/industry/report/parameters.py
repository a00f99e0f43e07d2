"""Tables 1 and B.1 of Dividend Suspensions and Cash Flows During the Covid-19 Pandemic, on this home's data."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from cf_assets.groups.industry.report.blocks import LABELS, by_scope
from cf_assets.readings import sampling_targets
from cf_assets.report.blocks import Section, Table
from cf_assets.report.built import have_rows
from cf_assets.report.published import published
from cf_resources.storage.database import Connection

ORDER = 42
VIEW = "covid"

_SIDE_BY_SIDE = 3  # industries that fit the page's width
_MEANINGS = {
    "mu_d": "Mean: long-run level",
    "phi_mu": "Mean: own lag",
    "sigma_mu": "Mean: size of shocks",
    "beta_mu": "Mean: suspension rate",
    "mu_h": "Log variance: level",
    "phi_h": "Log variance: own lag",
    "sigma_h": "Log variance: size of shocks",
    "beta_h1": "Log variance: suspension rate",
    "beta_h2": "Log variance: lagged |growth|",
    "sigma_xi": "Size of jumps",
    "sigma_xi_h": "Size of jumps in log variance",
    "rho_j": "Jump per unit of that jump",
    "lambda_1": "Jump probit: intercept",
    "lambda_2": "Jump probit: paying firms",
    "lambda_3": "Jump probit: suspension rate",
    "lambda_4": "Jump probit: lagged jump",
    "lambda_5": "Jump probit: lagged |growth|",
}
_HOW_TO_READ = (
    "Each cell is the posterior mean (standard deviation) [90% interval]. † marks a parameter that the data do not "
    "identify: it is close to its prior. ‡ marks one whose chains have not converged."
)
_PAPER = " The paper's posterior means, from CRSP firms in 2005-2020, follow the word paper."


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "identification", "parameters"):
        return None
    rows = warehouse.sql("FROM parameters JOIN identification USING (scope, model, parameter)").df()
    rhat, ess = sampling_targets(warehouse, "aggregate_parameters")
    rows["converged"] = (rows.rhat <= rhat) & (rows.ess >= ess)
    tables = [*_industries(rows[rows.model == "industry_suspensions"]), *_market(rows)]
    return Section("The industry model's parameters", tables) if tables else None


def _industries(rows: pd.DataFrame) -> Iterator[Table]:
    cells = {s: _cells(own, published("covid", "industry_suspensions", s)) for s, own in by_scope(rows).items()}
    if not cells:
        return
    for first in range(0, len(cells), _SIDE_BY_SIDE):
        shown = {LABELS[scope]: cells[scope] for scope in list(cells)[first : first + _SIDE_BY_SIDE]}
        yield _table(f"Table 1{', continued' * bool(first)}. The industries, with suspenders", shown)
    for title, prefix, note in (
        ("Table 1, continued. Spillovers", "phi_mu", "The weight of the column's last mean in the row's. "),
        ("Correlations of the shocks to the means", "corr_mu", "The paper does not print these. "),
    ):
        matrix = {
            LABELS[column]: [own.get(prefix if row == column else f"{prefix}_{column}") for row, own in cells.items()]
            for column in cells
        }
        frame = pd.DataFrame({"Industry": [LABELS[scope] for scope in cells], **matrix}).dropna(thresh=2)
        if len(cells) > 1:
            yield Table(title, frame.dropna(axis=1, how="all"), note + _HOW_TO_READ)


def _market(rows: pd.DataFrame) -> Iterator[Table]:
    columns = {
        title: _cells(own, published("covid", model))
        for model, title in (("no_suspensions", "Without suspenders"), ("suspensions", "With suspenders"))
        if len(own := rows[rows.model == model])
    }
    if columns:
        yield _table("Table B.1. The market", columns)


def _table(title: str, columns: Mapping[str, Mapping[str, str]]) -> Table:
    listed = {name: [cells.get(parameter) for parameter in _MEANINGS] for name, cells in columns.items()}
    frame = pd.DataFrame({"Meaning": list(_MEANINGS.values()), "Parameter": list(_MEANINGS), **listed})
    return Table(title, frame.dropna(thresh=3), _HOW_TO_READ + _PAPER, code=["Parameter"])


def _cells(rows: pd.DataFrame, paper: Mapping[str, float]) -> dict[str, str]:
    return {row.parameter: _cell(row, paper.get(row.parameter)) for row in rows.itertuples()}


def _cell(row: Any, paper: float | None) -> str:
    digits = 4 if row.sd < 0.01 else 3 if row.sd < 0.1 else 2
    mean, sd, low, high = (f"{value:.{digits}f}".replace("-", "−") for value in (row.mean, row.sd, row.p05, row.p95))
    marks = "†" * (not row.identified) + "‡" * (not row.converged)
    # Spaces that do not break keep each part on one line.
    parts = [f"{mean}{marks} ({sd})", f"[{low}, {high}]", *([] if paper is None else [f"paper {paper:.3f}"])]
    return " ".join(part.replace(" ", "\N{NO-BREAK SPACE}").replace("-", "−") for part in parts)
