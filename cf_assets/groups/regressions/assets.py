"""An asset for each of the papers' regression tables, one for the user's, the forecast contest, and the figures' data.

Declarations name warehouse tables, and several assets may each build a part of one. So these assets are defined last,
and read whichever parts the home holds.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import dagster as dg
import pandas as pd
import pyarrow as pa

from cf_assets.runtime.tables import ON_DEMAND, SPECS, Build, Tables, table_asset
from cf_assets.subjects import SUBJECTS
from cf_resources.errors import Unavailable
from cf_resources.reference import NO_COUNTS, NO_DECLARATIONS
from cf_resources.regressions import contest, figures
from cf_resources.regressions.declarations import built_in_variables, paper_tables, require_columns, variables_of
from cf_resources.regressions.estimator import causes_of, estimate_table
from cf_resources.regressions.reader import Reader, tables_behind
from cf_resources.regressions.results import (
    CONTEST_FORECASTS,
    FORECAST_CONTEST,
    FUTURES_VOLATILITY,
    GROWTH_COMPARISONS,
    REGRESSIONS,
    SPECIFICATIONS,
)
from cf_resources.settings import Settings
from cf_resources.settings.regressions import Declaration
from cf_resources.tables.industries import INDUSTRIES
from cf_resources.tables.schema import TableSpec

if TYPE_CHECKING:
    from cf_assets.runtime.workspace import Workspace


def regression_assets(upstream: Sequence[dg.AssetsDefinition]) -> list[dg.AssetsDefinition]:
    tags = {spec.key.path[0]: spec.tags for asset in upstream for spec in asset.specs}
    readable = [SPECS[name] for name in tags if SPECS[name].published]
    routine = [spec for spec in readable if ON_DEMAND not in tags[spec.name]]

    def asset(outputs: Sequence[TableSpec], reads: Callable[[Settings], list[str]], after: list[str]) -> Any:
        def stored_parts(workspace: "Workspace") -> list[str]:
            return [name for name in reads(workspace.settings) if name in workspace.store.entries]

        return table_asset(
            *outputs,
            group="regressions",
            after=after,
            find_inputs=stored_parts,
            name=f"estimate_{outputs[0].name}",
            kind="statsmodels",
        )

    def reading(tables: set[str], *outputs: TableSpec) -> Any:
        parts, after = (_parts(_without_baskets(specs), tables) for specs in (readable, routine))
        return asset(outputs, lambda _: parts, after)

    papers = [
        reading(_tables_of([declaration]), REGRESSIONS.part(name), SPECIFICATIONS.part(f"{name}_specifications"))(
            _paper_table(name)
        )
        for name, declaration in paper_tables().items()
    ]
    own = asset(
        (REGRESSIONS, SPECIFICATIONS),
        lambda settings: _own_parts(readable, settings.regressions.tables.values()),
        [*(spec.name for spec in routine), *paper_tables()],
    )
    compared = [name for names in figures.COMPARED.values() for name in names]
    return [
        *papers,
        own(lambda build: _own_tables(build, readable)),
        reading(_behind(contest.VARIABLES), FORECAST_CONTEST, CONTEST_FORECASTS)(_contest),
        reading(_behind(compared), GROWTH_COMPARISONS)(_growth_comparisons),
        reading({"series"}, FUTURES_VOLATILITY)(_futures_volatility),
    ]


def _parts(specs: Iterable[TableSpec], tables: set[str]) -> list[str]:
    return [spec.name for spec in specs if (spec.published_in or spec.name) in tables]


def _without_baskets(specs: Iterable[TableSpec]) -> list[TableSpec]:
    """The baskets' rows in the market's tables are left out, so that adding one estimates nothing again."""
    return [spec for spec in specs if not (spec.published_in and SUBJECTS[spec.name].subject == "baskets")]


def _own_parts(specs: Sequence[TableSpec], declarations: Iterable[Declaration]) -> list[str]:
    variables = [variable for table in declarations for variable in variables_of(table).values()]
    scopes = {origin.where.get("scope") for each in variables for origin in filter(None, (each, each.realtime))}
    names_a_basket = scopes - {None, "market", *INDUSTRIES}
    return _parts(specs if names_a_basket else _without_baskets(specs), tables_behind(variables))


def _tables_of(declarations: Iterable[Declaration]) -> set[str]:
    return tables_behind(variable for table in declarations for variable in variables_of(table).values())


def _behind(variables: Iterable[str]) -> set[str]:
    return tables_behind(built_in_variables()[name] for name in variables)


def _reader(build: Build) -> Reader:
    def load(table: str) -> pa.Table | None:
        parts = [build.read_arrow(name) for name in _parts(map(SPECS.__getitem__, build.inputs), {table})]
        return pa.concat_tables(parts, promote_options="default") if parts else None

    return Reader(load, build.settings.regressions.market_sources)


def _paper_table(table_id: str) -> Callable[[Build], Tables]:
    def estimate(build: Build) -> Tables:
        rows, about = estimate_table(table_id, paper_tables()[table_id], _reader(build), build.settings.regressions)
        if rows.empty:
            causes = causes_of(about.missing[about.timing == "smoothed"])
            build.skipped[table_id] = _lack_in_dividends(build) or " ".join(causes)
        return {table_id: rows, f"{table_id}_specifications": about}

    return estimate


def _lack_in_dividends(build: Build) -> str | None:
    """Where the dividends lack declaration dates or share counts, that is the cause of all else that is missing."""
    reasons = (build.workspace.store.entry(name).skipped for name in build.inputs)
    return next((reason for reason in reasons if reason in (NO_DECLARATIONS, NO_COUNTS)), None)


def _own_tables(build: Build, readable: Sequence[TableSpec]) -> Tables:
    settings, reader = build.settings.regressions, _reader(build)
    for table_id, declaration in settings.tables.items():
        require_columns(table_id, declaration, readable)
    found = [estimate_table(table_id, given, reader, settings) for table_id, given in settings.tables.items()]
    for table_id, (_, about) in zip(settings.tables, found, strict=True):
        for cause in causes_of(about.missing):
            build.say(f"Table {table_id}: {cause}")
    return {
        spec.name: pd.concat([frames[index] for frames in found]) if found else pd.DataFrame()
        for index, spec in enumerate((REGRESSIONS, SPECIFICATIONS))
    }


def _contest(build: Build) -> Tables:
    settings = build.settings
    scores, forecasts = contest.run_contest(_reader(build), settings.regressions.training_quarters, settings.seed)
    return {FORECAST_CONTEST.name: scores, CONTEST_FORECASTS.name: forecasts}


def _growth_comparisons(build: Build) -> Tables:
    try:
        return {GROWTH_COMPARISONS.name: figures.growth_comparisons(_reader(build))}
    except Unavailable as cause:
        raise Unavailable(_lack_in_dividends(build) or str(cause)) from None


def _futures_volatility(build: Build) -> Tables:
    names = build.read("series").name.unique() if "series" in build.inputs else []
    rows, failures = figures.futures_volatility(_reader(build), [n for n in names if n.startswith("dividend_futures")])
    for failure in failures:
        build.say(failure)
    return {FUTURES_VOLATILITY.name: rows}
