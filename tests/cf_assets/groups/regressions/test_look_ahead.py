"""Nothing that is called real-time knows the future.

A small demo is built twice, the second time with every raw figure after one day changed. The declarations say which
tables to build and which variables to compare, so a new one is covered as soon as it is declared.
"""

import shutil
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from cf_assets.groups.sources.assets import raw
from cf_assets.running import run_job
from cf_assets.runtime import tables, workspace
from cf_resources.errors import Unavailable
from cf_resources.inputs import read_inputs
from cf_resources.readers import raw_table_specs
from cf_resources.regressions.contest import HORIZONS, PREDICTORS, TARGETS, run_contest
from cf_resources.regressions.declarations import built_in_variables, paper_tables
from cf_resources.regressions.reader import REALTIME, tables_behind
from cf_resources.settings.regressions import Term
from cf_resources.storage.home import Home
from cf_resources.tables.schema import to_frame
from tests.regression_cases import reader_of
from tests.support import query

pytestmark = pytest.mark.xdist_group("look_ahead")

# A trading day that ends a quarter but no year, so that whatever is estimated by the year could reach across it.
CUT = pd.Timestamp("2020-06-30")
SETTINGS = "[demo]\nfirms = 150\nfirst_year = 2013\n[present_value]\nstarts = 3\ntruncation = 200\n"
VARIABLES = built_in_variables() | {
    f"{table_id}.{name}": variable
    for table_id, declaration in paper_tables().items()
    for name, variable in declaration.variables.items()
}
OUTCOMES = sorted(
    {
        (Term.parse(given.y).variable, given.frequency or table.frequency)
        for table in paper_tables().values()
        for given in table.specifications
        if given.y
    }
)
READ = tables_behind(VARIABLES.values()) - {"components"}
# Clipped at the whole sample's percentiles, and dated by the declaration though IBES may report later. Tested apart.
USES_HINDSIGHT = ("surprise",)
EVENTS = ("raw_announcements", "raw_splits", "raw_suspensions", "raw_filings", "raw_dividend_actuals")


def with_another_future(*arguments):
    """`read_inputs`, with every later figure scaled by up to a fifth and some later events gone."""
    found = read_inputs(*arguments)
    for name, spec in raw_table_specs().items():
        rows = to_frame(found[name])
        if dated := [column for column in ("date", "declaration_date", "ex_date") if column in rows]:
            day = pd.to_datetime(rows[dated].bfill(axis=1).iloc[:, 0])
            # One factor a day keeps a return with dividends above the same one without.
            factor = (1 + 0.2 * np.sin((day - CUT).dt.days)).where(day > CUT, 1)
            rows = rows.assign(**{c.name: rows[c.name] * factor for c in spec.columns if c.type == "DOUBLE"})
            found[name] = spec.conform(rows[~((day > CUT) & (rows.index % 7 == 0) & (name in EVENTS))])
    return found


@pytest.fixture(scope="module")
def worlds(tmp_path_factory):
    """The tables that regressions read, by name: as simulated, and with another future."""
    first, second = (tmp_path_factory.mktemp("worlds") / "home" for _ in range(2))
    wanted = ",".join(f"*{name}" for name, spec in tables.SPECS.items() if (spec.published_in or name) in READ)
    first.mkdir()
    (first / "cashflow.toml").write_text(SETTINGS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cf_assets.runtime.building.run_checks", lambda *_: [])  # they would refuse the changed figures
        patch.setattr(workspace.Workspace, "write_report", lambda _: None)
        run_job(Home(first), select=wanted)
        shutil.copytree(first, second, ignore=shutil.ignore_patterns("store", "warehouse.duckdb", "dagster"))
        patch.setattr(raw, "read_inputs", with_another_future)
        run_job(Home(second), select=wanted)
    found = [{name: query(home, f"FROM {name}") for name in (*READ, "dividend_surprises")} for home in (first, second)]
    return [world | {"series": pd.concat([world["series"], published_dividends(world)])} for world in found]


def published_dividends(world):
    """The demo has no S&P 500, so its own market stands in."""
    rows = world["market_monthly"].dropna(subset="dividends_12m")
    return pd.DataFrame({"name": "sp500_dividends_12m", "date": rows.date, "value": rows.dividends_12m})


@pytest.fixture(scope="module")
def readers(worlds):
    return [reader_of(**world) for world in worlds]


def assert_only_the_future_differs(before, after):
    pd.testing.assert_series_equal(after[:CUT], before[:CUT], rtol=1e-9, atol=1e-12)
    assert before[:CUT].notna().any()
    assert ((after - before).abs() > 1e-9).any()


@pytest.mark.parametrize("name", [name for name in VARIABLES if name not in USES_HINDSIGHT])
def test_no_real_time_variable_moves_when_later_data_do(readers, name):
    variable, compared = VARIABLES[name], []
    for frequency in ("daily", "monthly", "quarterly", "annual"):
        with suppress(Unavailable):  # finer than its own figures
            compared.append([reader.series(variable, frequency, REALTIME) for reader in readers])

    assert_only_the_future_differs(*compared[0])
    for before, after in compared[1:]:
        pd.testing.assert_series_equal(after[:CUT], before[:CUT], rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize(("name", "frequency"), OUTCOMES)
def test_an_outcome_is_dated_at_the_end_of_what_it_covers_and_no_later(readers, name, frequency):
    """Dated any later, it would be known by the time of its forecast."""
    before, after = (reader.series(VARIABLES[name], frequency, REALTIME) for reader in readers)
    has_moved = (after - before).abs() > 1e-9
    has_news = readers[0].series(VARIABLES["growth"], "daily") if VARIABLES[name].table == "components" else before

    assert has_moved.idxmax() == has_news[has_news.index > CUT].first_valid_index()


def test_an_unclipped_surprise_knows_nothing_after_ibes_reported_it(worlds):
    for column in ("raw_surprise", "market_cap"):
        assert_only_the_future_differs(
            *(world["dividend_surprises"].groupby("reported_on")[column].sum() for world in worlds)
        )


def test_no_contest_forecast_moves_when_later_or_unpublished_figures_do(worlds):
    # A quarter's national accounts come out about a month after it ends.
    series = worlds[1]["series"]
    unpublished = series.name.isin(["gdp", "consumption"]) & (series.date == CUT)
    changed = worlds[1] | {"series": series.assign(value=series.value.mask(unpublished, 1.1 * series.value))}

    before, after = (
        run_contest(reader_of(**world), training_quarters=12)[1].pivot(
            index="date", columns=["target", "horizon", "model"], values="forecast"
        )
        for world in (worlds[0], changed)
    )

    assert {(target, model) for target, _, model in before} >= {(t, m) for t in TARGETS for m in PREDICTORS}
    assert set(before) >= {("dividends", h, m) for h in HORIZONS for m in ("headline_direct", "outlook")}
    for entry in before:
        assert_only_the_future_differs(before[entry], after[entry])
