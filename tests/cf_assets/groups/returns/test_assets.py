"""The return model's assets, on a simulated market."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cf_assets.fitting.component_fits import DailyFit
from cf_assets.groups.components.assets import announced
from cf_assets.groups.returns.inputs import ReturnFit
from cf_assets.running import run_job
from cf_assets.runtime.tables import RECIPES
from cf_models.components import HalfNormal, Model, Priors, Sampling
from cf_models.returns.fit import fit_returns
from cf_resources.demo.macro import RETURN_LOADING, VOLATILITY_LOADING
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store
from tests.support import query

QUICK = "[model]\nchains = 2\ntarget_ess = 30\ntarget_rhat = 1.2\n[returns]\nfirst_stage_draws = 8\n"


@pytest.mark.xdist_group("demo")
def test_the_demo_converges_and_finds_the_planted_effect_on_volatility(demo_home):
    parameters = query(demo_home, "FROM parameters WHERE model LIKE 'returns%'").set_index(["model", "parameter"])
    assert parameters.groupby("model").size().to_dict() == {"returns": 17, "returns_split": 18}
    assert parameters.rhat.max() <= 1.01
    assert parameters.ess.min() >= 400
    gamma = parameters.loc["returns", "gamma_1"]
    assert abs(gamma["mean"] - VOLATILITY_LOADING) < 3 * gamma.sd
    assert gamma["mean"] < 0

    days = query(demo_home, "FROM return_days JOIN (FROM components WHERE model = 'returns') AS fit USING (date)")
    slopes = parameters.loc["returns", "mean"][["beta_1", "beta_2", "beta_3", "beta_4"]].to_numpy()
    effect = days[["news", "volatility", "jump", "shock"]] @ slopes
    np.testing.assert_allclose(days.mu + effect + days.jump_size + days.shock_1, days.log_return, atol=2e-4)
    report = (demo_home / "report" / "index.html").read_text(encoding="utf-8")
    for shown in ("Table 5. The return", "Hypotheses 1-4", "surprise volatility", "Figure 8. Vol", "Figure 9. Unc"):
        assert shown in report


@pytest.mark.xdist_group("demo")
@pytest.mark.filterwarnings("ignore::cf_models.errors.ConvergenceWarning")
def test_given_the_true_mean_the_planted_effect_on_returns_is_recovered(demo_home):
    days = query(demo_home, "FROM return_days JOIN (FROM demo_truth WHERE scope = 'market') USING (date) ORDER BY date")
    true = days.assign(news=days.true_mu.diff().fillna(0))
    beta = fit_returns(days.log_return, true, sampling=Sampling(chains=2, max_sweeps=400)).parameters.iloc[0]
    assert beta.parameter == "beta_1"
    assert abs(beta["mean"] - RETURN_LOADING) < 3 * beta.sd < RETURN_LOADING / 2


@pytest.fixture
def home(market_files, tmp_path):
    home, file = tmp_path / "home", tmp_path / "index.csv"
    days = pd.bdate_range("2020-01-01", "2023-12-31")
    returns = pd.DataFrame({"DlyCalDt": days, "vwretd": np.random.default_rng(0).normal(0, 0.01, len(days)).round(6)})
    returns["vwretx"] = returns.vwretd
    returns.to_csv(file, index=False)
    home.mkdir()
    (home / "cashflow.toml").write_text(f"data = ['{market_files}', '{file}']\n{QUICK}")
    return home


def test_the_fit_follows_the_baseline_behind_its_regressors(home, monkeypatch):
    def run_with(**change):
        """As an edit of announced.py, which no code of the return model imports."""
        monkeypatch.setattr(announced, "DailyFit", lambda *given: replace(DailyFit(*given), **change))
        monkeypatch.setitem(vars(RECIPES["components"]), "definition", repr(change))
        run_job(Home(home), "nightly", [], pd.Timestamp("2023-04-25").date(), "*returns_parameters")
        return query(home, "FROM parameters WHERE model = 'returns' ORDER BY parameter")

    before, after = run_with(), run_with(priors=Priors(sigma_h=HalfNormal(0.1)))

    reasons = query(home, "FROM sampler_runs WHERE model = 'returns' ORDER BY entry").reason
    assert list(reasons) == ["first fit", "the model or its priors changed"]
    assert list(before["mean"]) != list(after["mean"])
    assert run_with(model=Model(sv=False)).empty
    assert "cannot draw from the market's baseline fit" in Store(Home(home)).entry("returns_parameters").skipped


def test_a_night_continues_the_fit_and_components_are_drawn_on_demand(home):
    def night(as_of):
        run_job(Home(home), "nightly", [], pd.Timestamp(as_of).date(), "*return_hypotheses")
        run = query(home, "FROM sampler_runs WHERE model = 'returns' ORDER BY entry").iloc[-1]
        fitted = query(home, "FROM components WHERE model = 'returns' ORDER BY date")
        return run, fitted, query(home, "FROM parameters WHERE model = 'returns' ORDER BY parameter")

    first, before, parameters = night("2023-04-25")
    second, after, kept = night("2023-04-28")
    assert (first.kind, second.kind) == ("full", "incremental"), second.reason
    assert after.date.max() > before.date.max()
    assert after.volatility[: len(before)].mean() == pytest.approx(before.volatility.mean(), rel=0.05)
    pd.testing.assert_frame_equal(kept, parameters)

    assert set(query(home, "FROM return_hypotheses").model) == {"returns", "returns_split"}
    run_job(Home(home), select="group:returns_drawn")
    drawn = query(home, "FROM parameters WHERE model = 'returns_drawn'").set_index("parameter")
    no_draws = query(home, "SELECT DISTINCT model, parameter FROM parameter_draws WHERE posterior IS NULL ORDER BY 2")
    no_chance = query(home, "SELECT model, hypothesis, claim FROM return_hypotheses WHERE probability IS NULL")
    page = (home / "report" / "index.html").read_text(encoding="utf-8")
    drawn_table = page.split("The return model with drawn components")[1].split("</table>")[0]

    assert len(drawn) == 17
    assert drawn[["mean", "sd", "p05", "p95"]].isna().sum(axis=1).loc[lambda n: n > 0].to_dict() == {
        "beta_1": 4,
        "gamma_1": 4,
    }
    assert no_draws.to_numpy().tolist() == [["returns_drawn", "beta_1"], ["returns_drawn", "gamma_1"]]
    assert set(no_chance.itertuples(index=False, name=None)) == {
        ("returns_drawn", *claim) for claim in ((1, "beta_1 > 0"), (1, "all"), (3, "gamma_1 < 0"), (3, "all"))
    }
    assert set(query(home, "FROM withheld").table_name) == {"parameters", "parameter_draws", "return_hypotheses"}
    assert "With drawn components" in page
    assert "never held the truth" in drawn_table
    assert [name for name in ("beta_1", "gamma_1", "beta_2") if f">{name}<" in drawn_table] == ["beta_2"]


def test_a_revised_return_counts_as_new_data_and_resmoothed_regressors_do_not():
    index = pd.DataFrame({"log_growth": [0.1, 0.2, 0.3], "n_firms": 1})
    job = ReturnFit("market", "returns", pd.Series([0.01, 0.02]), None, None, None, index[:2], {}, index)
    assert job.inputs.equals(replace(job, regressors=2 * job.regressors).inputs)
    assert not job.inputs.equals(replace(job, y=-job.y).inputs)
    assert not job.inputs.equals(replace(job, index=2 * index).inputs)
