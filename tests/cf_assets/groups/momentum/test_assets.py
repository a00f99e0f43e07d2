import numpy as np
import pandas as pd
import pytest

from cf_assets.checks import run_checks
from cf_assets.definitions import SPECS
from tests.support import query

REAL_FILES = ("6_Portfolios_2x3.CSV", "6_Portfolios_2x3_Wout_Div.CSV", "PCND.csv", "PCESV.csv", "PCECTPI.csv",
              "F-F_Research_Data_Factors_CSV.zip")  # fmt: skip


@pytest.mark.xdist_group("demo")
def test_the_demo_fills_every_portfolio_and_the_report(demo_home):
    counts = "SELECT portfolio_set, count(DISTINCT portfolio) AS n FROM {} WHERE source = 'demo' GROUP BY 1"
    built, fitted = (
        query(demo_home, counts.format(table))
        .set_index("portfolio_set")
        .n[["momentum", "size_momentum", "book_size_momentum"]]
        for table in ("portfolio_quarters", "momentum_premia")
    )
    assert (built.tolist(), fitted.tolist()) == ([10, 9, 27], [10, 3, 6])
    report = (demo_home / "report" / "index.html").read_text(encoding="utf-8")
    for shown in (
        "Table 1. Leverage",
        "Table 2. Moments of dividend",
        "Figure 1. Average returns",
        "7.91 (1.66, 14.26)",
    ):
        assert shown in report


def test_the_six_real_portfolios_need_no_subscription(cashflow, shared_data):
    cashflow.configure('[momentum]\nsamples = ["1963-2013"]\n')
    data = [part for name in REAL_FILES for part in ("--data", shared_data / "public" / name)]
    outcome = cashflow("run", *data, "--select", "*momentum_premia")
    assert outcome.status == 0, outcome.err
    assert "Add CRSP's msf or msf_v2" in outcome.out + outcome.err

    parameters = cashflow.query("FROM momentum_parameters")
    assert len(parameters) == 4 + 6 * 9
    assert parameters.rhat.max() <= 1.01
    assert parameters.ess.min() >= 400
    # As in the paper, growth is more autocorrelated than the base model allows.
    ac1 = cashflow.query("FROM momentum_moments WHERE moment = 'ac1'")
    assert (ac1.data.between(ac1.p05, ac1.p95) == (ac1.model == "two_factor")).all()
    assert set(cashflow.query("FROM momentum_premia").n_quarters) == {4 * 51}


@pytest.mark.parametrize(
    ("scale", "passes"), [(1, True), (100, False), (0.05, False)], ids=["monthly", "percent", "daily"]
)
def test_returns_that_do_not_match_the_prices_are_stopped(scale, passes):
    spec, returns = SPECS["momentum_stocks"], np.random.default_rng(0).normal(0, 0.08, 80)
    rows = {
        "security_id": "1",
        "date": pd.date_range("2000-01-31", periods=80, freq="ME"),
        "price_return": returns * scale,
    }
    table = spec.conform(pd.DataFrame(rows | {"price": np.cumprod(1 + returns)}, columns=spec.column_names))
    outcomes = {check.name: check.passed for check in run_checks(spec, table, spec.column_names)}
    assert outcomes["returns_match_prices"] == passes
