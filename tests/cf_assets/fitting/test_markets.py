"""The monthly and annual models as assets: on the demo, on the real public files, and under their checks."""

import shutil

import duckdb
import pandas as pd
import pytest

from cf_assets.checks import run_checks
from cf_assets.groups.campbell.tables import DECOMPOSITION
from cf_assets.groups.present_value import report as present_value
from cf_assets.groups.present_value.assets import FORECASTS, PARAMETERS
from cf_assets.report.published import published
from tests.support import SMALL_DEMO, Cashflow, query

on_demo = pytest.mark.xdist_group("demo")


@on_demo
def test_the_demos_planted_links_are_found(demo_home):
    on_mu = query(demo_home, "FROM campbell_news_on_mu WHERE news = 'cash_flow_news'").set_index("timing")
    accuracy = query(
        demo_home,
        """SELECT model, 1 - sum((actual - forecast) ** 2) / sum((actual - historical_mean) ** 2) AS r2
        FROM (FROM present_value_forecasts UNION ALL BY NAME FROM kelly_pruitt_forecasts)
        WHERE target = 'dividend_growth' AND timing = 'out_of_sample' GROUP BY model""",
    )

    assert on_mu.slope.smoothed > 2 * on_mu.std_error.smoothed
    assert on_mu.slope.realtime > 0
    assert set(accuracy.model[accuracy.r2 > 0.1]) == {"ar1", "arfima", "three_pass"}


@on_demo
def test_the_simulations_run_only_on_demand(demo_home, tmp_path, capfd):
    cashflow = Cashflow(shutil.copytree(demo_home, tmp_path / "home"), capfd)
    assert "Table 3 runs on demand" in cashflow.home.report.read_text()
    cashflow.configure(
        f"{SMALL_DEMO}[campbell]\nreplications = 20\n[present_value]\nreplications = 9\norder_replications = 19\n"
        "starts = 3\ntruncation = 200\n"
    )
    outcome = cashflow("run", "--select", "campbell_monte_carlo,long_memory_bootstrap")

    assert outcome.status == 0, outcome.err
    assert list(cashflow.query("FROM campbell_monte_carlo").replications) == [20] * 4 * 2 * 3
    assert sorted(cashflow.query("FROM long_memory_bootstrap").replications) == [9] + [19] * 9
    tests = cashflow.query("""
        SELECT p50, replications, median(value) AS median, count(*) AS draws
        FROM long_memory_bootstrap JOIN long_memory_draws USING (source, sample, series, statistic)
        GROUP BY series, statistic, p50, replications""")
    assert len(tests) == 10
    assert (list(tests["median"]), list(tests.draws)) == (pytest.approx(list(tests.p50)), list(tests.replications))
    titles = ("Table 3. Monte Carlo", "<h3>Bootstrap", "<h3>Figure A-6", "<h3>Figure A-7")
    assert all(title in cashflow.home.report.read_text() for title in titles)

    cashflow.home.warehouse.chmod(0o644)
    with duckdb.connect(cashflow.home.warehouse) as warehouse:  # as a release without the draws left it
        warehouse.execute("DROP TABLE long_memory_draws; DELETE FROM lineage WHERE asset = 'long_memory_draws'")
        notices = [block.text for block in present_value.build(warehouse).blocks if block.kind == "notice"]
    assert ["Run it again" in notice for notice in notices] == [True]


def test_the_public_files_alone_reproduce_the_papers(cashflow, shared_data):
    cashflow.configure(
        '[campbell]\nsources = ["french"]\nsamples = ["1927-1988", "1927-1951", "1952-1988", "1900-1950"]\n'
        '[present_value]\nsources = ["french"]\ntraining_years = 500\n[kelly_pruitt]\nsources = ["french"]\n'
    )
    files = ("6_Portfolios_2x3.CSV", "6_Portfolios_2x3_Wout_Div.CSV", "Data2024.xlsx")
    data = [part for file in files for part in ("--data", shared_data / "public" / file)]
    outcome = cashflow("run", *data, "--select", "variance_decomposition,present_value_parameters,kelly_pruitt_fits")
    assert outcome.status == 0, outcome.err
    shares = cashflow.query("FROM variance_decomposition WHERE specification = 'real_var1' AND statistic LIKE '%share'")
    ar1 = cashflow.query("FROM present_value_parameters WHERE model = 'ar1' AND sample = '1946-2007'")
    ours, paper = ar1.set_index("parameter").estimate, published("van_binsbergen_koijen", "ar1", "1946-2007")
    report = cashflow.home.report.read_text()

    assert len(shares) == 9
    for row in shares.itertuples():
        figure, error = published("campbell", "decomposition", "real_var1", row.sample, row.statistic)
        assert (row.estimate, row.std_error) == pytest.approx((figure, error), abs=0.04)
        assert f"{figure:.3f} ({error:.3f})" in report
    for name, tolerance in {"delta_0": 0.005, "gamma_0": 0.005, "delta_1": 0.03, "gamma_1": 0.12}.items():
        assert ours[name] == pytest.approx(paper[name], abs=tolerance)
    assert set(cashflow.query("FROM unfitted_samples").fit) == {"1900-1950", "1946-2019 out of sample"}
    assert "the first forecast needs 500" in report


_FORECAST = {"timing": "out_of_sample", "date": pd.Timestamp("2000-12-31"), "forecast": 0.05}
_SOUND = {
    DECOMPOSITION: [{"statistic": name, "estimate": 0.5, "std_error": 0.1} for name in ("a_share", "b_share")],
    PARAMETERS: [{"parameter": "starts_at_best", "estimate": 2.0}],
    FORECASTS: [_FORECAST | {"known_on": _FORECAST["date"]}],
}


@pytest.mark.parametrize(
    ("spec", "fault", "failing"),
    [
        (DECOMPOSITION, {"estimate": 0.51}, "shares_sum_to_one"),
        (DECOMPOSITION, {"std_error": None}, "shares_sum_to_one"),
        (PARAMETERS, {"estimate": 1.0}, "peak_confirmed"),
        (FORECASTS, {"known_on": pd.Timestamp("2001-12-31")}, "no_look_ahead"),
        (FORECASTS, {"forecast": 5.0}, "plausible"),
    ],
)
def test_a_check_fails_on_its_fault_only(spec, fault, failing):
    def failures(change):
        rows = pd.DataFrame([dict.fromkeys(spec.key, "x") | row | change for row in _SOUND[spec]])
        table = spec.conform(rows.reindex(columns=spec.column_names))
        return [outcome.name for outcome in run_checks(spec, table, spec.column_names) if not outcome.passed]

    assert (failures({}), failures(fault)) == ([], [failing])
