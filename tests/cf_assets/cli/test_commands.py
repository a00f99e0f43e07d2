"""`inspect` and `fit`."""

import numpy as np
import pandas as pd
import pytest

from cf_models.components import simulate_components

TRUTH = {"mu_d": 500.0, "phi_mu": 0.98, "sigma_mu": 15.0, "mu_h": 8.0}


@pytest.fixture
def series(tmp_path):
    simulated = simulate_components(TRUTH, 500, np.random.default_rng(3))
    simulated = simulated.assign(date=pd.bdate_range("2020-01-01", periods=500), n=5)
    simulated.loc[::7, ["y", "n"]] = np.nan
    simulated[["date", "y", "n"]][::-1].to_csv(tmp_path / "series.csv", index=False)
    return simulated


def test_inspect_names_the_kind_and_prints_the_rows(cashflow, tmp_path):
    (tmp_path / "x.csv").write_text("Symbol;Date;Shares Outstanding\nNA;31.01.2020;1.234.567\n")

    outcome = cashflow("inspect", tmp_path / "x.csv")

    assert "plain layout, shares (1 rows)" in outcome.err
    assert outcome.out == "security_id,ticker,date,shares,is_snapshot\n,NA,2020-01-31,1234567.0,False\n"


def test_fit_recovers_the_mean_of_a_series_on_any_scale(cashflow, series, tmp_path):
    outcome = cashflow("fit", tmp_path / "series.csv", "--out", tmp_path / "out", "--without", "sv,jumps", "--seed", 2)
    parameters, components = (pd.read_csv(tmp_path / "out" / f"{name}.csv") for name in ("parameters", "components"))

    assert outcome.status == 0
    assert " ".join(parameters.columns) == "parameter mean sd p05 p95 rhat ess"
    assert " ".join(components.columns) == "date mu mu_sd mu_p05 mu_p95 volatility jump_prob jump_size shock"
    assert list(parameters.parameter) == list(TRUTH)
    assert components.mu.corr(series.mu) > 0.9


def test_fit_says_when_it_hit_its_cap(cashflow, series, tmp_path):
    cashflow.configure("[model]\nmax_sweeps = 200\ntarget_ess = 100000\n")

    outcome = cashflow("fit", tmp_path / "series.csv", "--out", tmp_path / "out")

    assert "hit its cap" in outcome.err
    assert "lambda_2" in outcome.out


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,value\n2020-01-02,1\n", "no column y"),
        ("date,y\n2020-01-02,1\n2020-01-02,2\n", "row 3, column date: '2020-01-02' is there twice"),
        ("date,y,n\n2020-01-02,1,\n", "row 2, column n"),
        ("date,y\n2020-01-02,1\n", "1 observed days"),
    ],
)
def test_fit_refuses_a_bad_series_and_writes_nothing(cashflow, tmp_path, content, message):
    (tmp_path / "bad.csv").write_text(content)

    outcome = cashflow("fit", tmp_path / "bad.csv", "--out", tmp_path / "out")

    assert outcome.status == 1
    assert message in outcome.err
    assert not (tmp_path / "out").exists()
