"""The headline, from files to the command line and the report."""

import pandas as pd
import pytest

from cf_resources.storage.home import Home
from tests.support import query

CURRENT = "SELECT * EXCLUDE (origin) FROM realtime_current ORDER BY model, scope, date"
MARKET = "FROM headline WHERE scope = 'market' ORDER BY date"


@pytest.mark.xdist_group("demo")
def test_on_the_demo_it_holds_its_truth_through_a_crisis_that_the_payers_understate(demo_home):
    days = query(demo_home, "FROM headline JOIN demo_truth USING (date, scope)")
    market = days[days.scope == "market"].set_index("date").sort_index()
    crisis = market["2020-06":"2020-12"]

    assert days.scope.nunique() == 6
    assert market.true_headline.between(market.mu_p05, market.mu_p95).mean() > 0.8
    assert (crisis.payers_mu - crisis.mu).mean() == pytest.approx(
        (crisis.true_mu - crisis.true_headline).mean(), rel=0.3
    )
    assert (crisis.payers_mu - crisis.mu).min() > 0.02


@pytest.mark.xdist_group("demo")
def test_the_command_line_and_the_report_lead_with_it_and_give_the_payers_beside_it(demo_home):
    now = query(demo_home, MARKET).iloc[-1]
    first, second = (demo_home / "stdout.txt").read_text().splitlines()[:2]
    page = Home(demo_home).report.read_text()

    assert f"on {now.date:%F} (simulated demo market): {now.mu:.2%} a year (90% band {now.mu_p05:.2%}" in first
    assert second.endswith(f"Among payers only: {now.payers_mu:.2%}")
    assert page.index(f"90% band {now.mu_p05:.1%} to {now.mu_p95:.1%}") < page.index("Among payers only")


@pytest.mark.xdist_group("demo")
def test_every_model_that_a_regression_reads_has_a_record(demo_home):
    scopes = query(demo_home, "SELECT model, count(DISTINCT scope) AS n FROM realtime_current GROUP BY ALL")

    assert dict(zip(scopes.model, scopes.n, strict=True)) == {
        "headline": 6,
        "industry": 5,
        "industry_suspensions": 5,
    } | (dict.fromkeys(["baseline", "no_jump", "paid", "paid_no_jump", "suspensions", "no_suspensions"], 1))


def test_nights_in_a_crisis_give_what_a_backfill_gives_and_an_earlier_day_reads_its_own_row(cashflow, tmp_path):
    cashflow.configure("[demo]\nfirms = 150\nfirst_year = 2018\n")
    for day in ("2020-04-09", "2020-07-02", "2021-08-20"):
        assert cashflow("run", "--as-of", day, "--select", "+group:realtime").status == 0
    nights = cashflow.query(CURRENT)
    earlier = cashflow("run", "--as-of", "2020-07-02", "--select", "*headline")
    kept = cashflow.query(CURRENT)
    cashflow.configure("seed = 2\n" + cashflow.home.settings_file.read_text())
    backfill = cashflow("run", "--as-of", "2021-08-20", "--select", "+group:realtime")

    pd.testing.assert_frame_equal(kept, nights)
    pd.testing.assert_frame_equal(cashflow.query(CURRENT).drop(columns="series"), nights.drop(columns="series"))
    assert set(cashflow.query(CURRENT).series) == {f"{model}_v2" for model in nights.model}
    assert backfill.err.count("The settings or sources of headline changed") == 1
    assert "Persistent dividend growth on 2020-07-02" in earlier.out


@pytest.mark.xdist_group("real")
def test_on_real_data_it_turns_in_2020_on_inferred_dates_and_the_report_says_how_late(real_home):
    mu = query(real_home, MARKET).set_index("date").mu
    withdrawn = query(real_home, "FROM suspensions WHERE withdrawn_on NOT NULL").ticker

    assert mu["2020":"2020"].min() < 0 < mu[:"2020-03"].min()
    assert set(withdrawn) >= {"CAG", "BX", "CF", "CL", "ED", "GM"}
    assert len(withdrawn) <= 8
    assert "Inferred suspensions reach the headline late" in Home(real_home).report.read_text()


@pytest.mark.xdist_group("real")
def test_on_real_data_the_baseline_neither_freezes_nor_leaps(real_home):
    days = query(
        real_home,
        """SELECT known.*, smoothed.mu BETWEEN known.mu_p05 AND known.mu_p95 AS held
        FROM realtime_current AS known JOIN components AS smoothed USING (date, scope, model)
        WHERE model = 'baseline' ORDER BY date""",
    )

    assert days.held.mean() > 0.9
    assert days.held.groupby(days.date.dt.year).mean().min() > 0.6
    assert days.mu.diff().abs().max() < 0.01


def test_adding_the_dated_suspensions_starts_a_headline_that_is_negative_by_april(cashflow, shared_data):
    data = ["--data", shared_data / "sp500"]
    cashflow("run", *data, "--as-of", "2020-04-03", "--select", "*headline")
    inferred = cashflow.query(MARKET).iloc[-1]

    cashflow("run", *data, "--data", shared_data / "suspensions", "--as-of", "2020-04-03", "--select", "*headline")

    dated = cashflow.query(MARKET).iloc[-1]
    assert dated.mu < 0 < inferred.mu
    assert dated.payers_mu == inferred.payers_mu
