import numpy as np
import pandas as pd
import pytest

from cf_models.components import PST_TABLE_1, Covariates, Normal, simulate_components
from cf_models.components.filter import filter_components
from cf_models.errors import ModelError
from cf_models.learning import Learner, LearningPriors, Series
from cf_models.learning.banks import new_bank, predict, update

PRIORS = LearningPriors()
CALM = PST_TABLE_1 | {"mu_h": -5.5}


def simulated(truth, days, seed):
    rng = np.random.default_rng(seed)
    firms = rng.integers(1, 40, days)
    series = simulate_components(truth, days, rng, Covariates(jump={"n": firms}))
    return series.assign(y=series.y.mask(rng.random(days) < 0.1), firms=firms)


def learner_of(days, priors=PRIORS):
    return Learner(Series(days.y, jump={"lambda_2": (days.firms, Normal(0, 0.25))}), priors)


def learned(y, **parts):
    return Learner(Series(y, **parts), PRIORS).advance(len(y))


def test_a_bank_under_normal_noise_is_exact_bayes():
    from scipy.stats import multivariate_normal

    rng = np.random.default_rng(0)
    y, pushes, noise = rng.normal(0.07, 0.05, 30), rng.random(30), 0.002
    bank = new_bank(np.array([0.9, 0.99]), np.array([0.02, 0.06]), PRIORS.mean, [Normal(0.01, 0.02)])
    heights, means = bank.weight.copy(), []
    for cell, (phi, sigma) in enumerate(zip(bank.phi, bank.sigma, strict=True)):
        lags = np.subtract.outer(np.arange(30), np.arange(30))
        pushed = np.tril(phi ** np.abs(lags)) @ pushes
        mean = 0.07 + 0.01 * pushed
        covariance = 0.03**2 + 0.02**2 * np.outer(pushed, pushed) + sigma**2 / (1 - phi**2) * phi ** np.abs(lags)
        heights[cell] *= multivariate_normal(mean, covariance + noise * np.eye(30)).pdf(y)
        means.append(mean[-1] + covariance[-1] @ np.linalg.solve(covariance + noise * np.eye(30), y - mean))

    for value, push in zip(y, pushes, strict=True):
        predict(bank, np.array([push]))
        error, variance = value - bank.mean[:, 0], noise + bank.covariance[:, 0, 0]
        density = np.exp(-0.5 * error**2 / variance) / np.sqrt(variance)
        update(bank, np.column_stack([density, error / variance, -1 / variance]))

    np.testing.assert_allclose(bank.weight, heights / heights.sum())
    np.testing.assert_allclose(bank.mean[:, 0], means)


def test_a_row_is_the_same_whatever_follows_and_wherever_learning_pauses():
    days = simulated(CALM, 600, 1)
    whole, paused = learner_of(days).advance(600), learner_of(days[:400])

    first = paused.advance(150)
    paused.draws(8, 1)

    pd.testing.assert_frame_equal(
        pd.concat([first, paused.advance(400)], ignore_index=True), whole[:400], check_exact=True
    )


def test_it_nears_the_particle_filter_that_knows_the_parameters_and_finds_them():
    days = simulated(CALM, 10_000, 2)
    learner = learner_of(days)
    found, draws = learner.advance(len(days))[2000:], learner.draws(200, 1).mean()
    oracle = filter_components(days.y, pd.DataFrame([CALM]), Covariates(jump={"n": days.firms}), 256)[2000:]

    assert np.sqrt(((found.mu - oracle.mu) ** 2).mean()) < 0.25 * oracle.mu_sd.mean()
    assert found.mu_sd.mean() == pytest.approx(oracle.mu_sd.mean(), rel=0.15)
    for name in ("volatility", "jump_prob", "jump_size"):
        assert found[name].corr(oracle[name]) > 0.97, name
    for name, slack in {"sigma_mu": 0.25, "mu_h": 0.04, "phi_h": 0.03, "sigma_h": 0.3, "sigma_xi": 0.2}.items():
        assert draws[name] == pytest.approx(CALM[name], rel=slack), name
    assert draws.lambda_1 + 10 * draws.lambda_2 == pytest.approx(CALM["lambda_1"] + 10 * CALM["lambda_2"], abs=0.15)


def test_the_band_holds_the_true_mean_from_the_first_year_on():
    samples = [simulated(CALM, 500, seed) for seed in range(60)]

    held = [days.mu.between(*(learner_of(days).advance(500)[e] for e in ("mu_p05", "mu_p95"))) for days in samples]

    assert 0.84 < np.mean(np.array(held)[:, 125:]) < 0.96


def test_two_flat_years_do_not_freeze_it():
    y = np.r_[np.full(500, 0.10), np.linspace(0.10, 0.06, 125), np.full(60, 0.06)]

    last = learned(y + np.random.default_rng(3).normal(0, 0.04, len(y))).iloc[-1]

    assert last.mu_p05 < 0.06 < last.mu_p95 < 0.09


def test_forty_years_overrule_the_prior():
    quick = CALM | {"mu_d": -0.05, "phi_mu": 0.98, "sigma_mu": 0.02}
    learner = learner_of(simulated(quick, 10_000, 4))
    learner.advance(10_000)

    found = learner.draws(200, 1).mean()

    assert (found.mu_d, found.phi_mu, found.sigma_mu) == (
        pytest.approx(-0.05, abs=0.025),
        pytest.approx(0.98, abs=0.01),
        pytest.approx(0.02, rel=0.25),
    )


def test_covariates_of_the_mean_and_the_variance_are_learned():
    rng = np.random.default_rng(5)
    rate = (rng.random(4000) < 0.05) * 0.5
    mu = 0.07 + np.convolve(-0.01 * rate, 0.99 ** np.arange(4000))[:4000]
    y = mu + 0.02 * np.exp(4 * rate / 2) * rng.standard_normal(4000)
    learner = Learner(Series(y, {"mean": (rate, Normal(0, 0.02))}, {"variance": (rate, Normal(0, 5))}), PRIORS)
    learner.advance(4000)

    found = learner.draws(200, 1).mean()

    assert (found["mean"], found["variance"]) == (pytest.approx(-0.01, abs=0.002), pytest.approx(4, abs=0.7))


def test_an_outlier_is_a_jump_and_moves_the_plain_model_only_by_its_gain():
    y = np.random.default_rng(6).normal(0.07, 0.1, 1000)
    y[900] = -4

    robust, plain = learned(y), learned(y, is_plain=True)

    assert robust.jump_prob[900] > 0.99
    assert abs(robust.mu.diff()[900]) < 0.001
    assert -0.05 < plain.mu.diff()[900] < -0.005
    assert plain.relearned.abs().max() < 0.003
    assert plain.volatility[899] == pytest.approx(0.1, rel=0.1)


@pytest.mark.parametrize("is_plain", [False, True])
@pytest.mark.parametrize(
    "y",
    [
        np.zeros(3000),
        np.r_[np.zeros(1500), 9.0, np.zeros(50)],
        np.tile([9.0, -9.0], 200),
        np.r_[np.full(99, np.nan), 1],
    ],
    ids=["constant", "outlier after a constant", "wild", "nearly empty"],
)
@pytest.mark.parametrize("priors", [PRIORS, LearningPriors.paper()], ids=["default", "paper"])
def test_hard_series_give_finite_rows_and_draws(y, is_plain, priors):
    learner = Learner(Series(y, is_plain=is_plain), priors)

    rows = learner.advance(len(y))

    assert np.isfinite(rows[["mu", "mu_sd", "volatility", "year_sd"]]).all(axis=None)
    assert (rows.mu_sd > 0).all()
    assert np.isfinite(learner.draws(16, 1)).all(axis=None)


def test_the_priors_say_what_they_claim():
    own, paper = (Learner(Series([]), priors).draws(4000, 1) for priors in (PRIORS, LearningPriors.paper()))

    assert np.exp(np.log(np.log(0.5) / np.log(own.phi_mu) / 252).mean()) == pytest.approx(1.4, rel=0.1)
    assert np.exp(np.log(own.sigma_mu / np.sqrt(1 - own.phi_mu**2)).mean()) == pytest.approx(0.032, rel=0.1)
    assert paper.sigma_h.median() == pytest.approx(0.2, rel=0.15)
    assert paper.sigma_mu.median() > 0.005


def test_an_infinite_value_is_refused():
    with pytest.raises(ModelError, match="must be finite"):
        learned(np.array([0.1, np.inf]))
