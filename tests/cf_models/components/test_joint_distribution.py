"""Geweke's (2004) test, on simulated series. Alternate a sweep with a fresh series given all that the sweep drew.

If every conditional is right, the parameters and paths keep their prior distribution. Each short run starts from
its own draw of the model, so the runs are independent, and the verdict does not rest on how well they mix.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr

from cf_models.components import Covariates, HalfNormal, InverseGamma, Model, Normal, Priors, simulate_components
from cf_models.components.chains import Runner, named_draws, trace_names
from cf_models.components.kernels.records import REFLECTION
from cf_models.components.problem import build_problem, padded_length, to_days, to_lanes
from cf_models.components.spec import parameter_names
from cf_models.components.tuning import first_tuning

DAYS, RUNS, ROUNDS = 21, 100, 200
LIMIT = 4.5  # standard errors; about 400 statistics are compared with it

PRIORS = Priors(
    mu_d=Normal(0.3, 0.4),
    phi_mu=Normal(0.6, 0.25),
    sigma_mu=HalfNormal(0.4),
    mu_h=Normal(-0.3, 0.5),
    phi_h=Normal(0.4, 0.3),
    sigma_h=HalfNormal(0.8),
    sigma_xi=InverseGamma(4, 50),
    jump_intercept=Normal(-1.0, 0.4),
    jump_slope=Normal(0.2, 0.4),
    beta=Normal(-0.2, 0.4),
    beta_h=Normal(0.2, 0.3),
    gamma=Normal(0.3, 0.4),
)
OTHER_FAMILIES = replace(PRIORS, sigma_mu=InverseGamma(3, 0.3), sigma_h=InverseGamma(5, 6), sigma_xi=HalfNormal(5))
PERSISTENT = replace(PRIORS, phi_mu=Normal(0.99, 0.03), phi_h=Normal(0.9, 0.03), beta_h=Normal(0.05, 0.08))
A, B, C, D = np.random.default_rng(0).normal(size=(4, DAYS))
B[0] = 2.0  # so that the first day's push matters
EVERY_KIND = Covariates(mean={"a": A}, volatility={"b": B}, scale={"c": C}, jump={"d": D.round(), "a": A})
GAPS = [0, 5, 6, 7, 13, 20]

CASES = {
    "constant": {"model": Model(mean=False, sv=False, jumps=False)},
    "mean": {"model": Model(sv=False, jumps=False)},
    "volatility": {"model": Model(mean=False, jumps=False)},
    "jumps": {"model": Model(mean=False, sv=False)},
    "mean and volatility": {"model": Model(jumps=False)},
    "mean and jumps": {"model": Model(sv=False)},
    "volatility and jumps": {"model": Model(mean=False)},
    "all parts": {},
    "other prior families": {"priors": OTHER_FAMILIES},
    "missing days": {"missing": GAPS},
    "every covariate": {"covariates": EVERY_KIND},
    "every covariate, persistent paths": {"covariates": EVERY_KIND, "priors": PERSISTENT},
    "every covariate, missing days": {"covariates": EVERY_KIND, "missing": GAPS},
    "every covariate, constant volatility": {"covariates": EVERY_KIND, "missing": GAPS, "model": Model(sv=False)},
}


def prior_cdf(name, prior, values):
    match prior:
        case HalfNormal(scale):
            return stats.halfnorm.cdf(values, scale=scale)
        case InverseGamma(shape, scale):
            return stats.invgamma.cdf(values**2, shape, scale=scale)
        case Normal(mean, sd):
            low, high = ndtr((np.array([-1, 1]) - mean) / sd) if name.startswith("phi") else (0, 1)
            return (ndtr((values - mean) / sd) - low) / (high - low)


def effect(draws, prefix, series):
    return sum((np.outer(draws[prefix + name], x) for name, x in series.items()), np.zeros((len(draws), DAYS)))


def innovations(path, phi, sigma, push):
    phi, sigma = phi.to_numpy()[:, None], sigma.to_numpy()[:, None]
    first = (path[:, :1] - push[:, :1] / (1 - phi)) * np.sqrt(1 - phi**2)
    return np.hstack([first, path[:, 1:] - phi * path[:, :-1] - push[:, 1:]]) / sigma


def restart(runner, truth, covariates, rng):
    """Put the chain at a draw of the model, the padding after the last day included."""
    problem, chain, days = runner.problem, runner.chain, padded_length(DAYS)
    padded = {
        kind: {name: np.pad(x, (0, days - DAYS)) for name, x in series.items()}
        for kind, series in vars(covariates).items()
    }
    simulated = simulate_components(truth, days, rng, Covariates(**padded))
    for part, name in ((chain.mean, "mu"), (chain.volatility, "h")):
        part.point[:2] = np.arctanh(truth.get(f"phi_{name}", 0)), np.log(truth.get(f"sigma_{name}", 1))
    slopes = [f"gamma_{name}" for name in covariates.scale] + [f"beta_h_{name}" for name in covariates.volatility]
    chain.volatility.coefficients[:] = [truth[name] for name in ("mu_h", *slopes)]
    if problem.volatility.moves:
        chain.volatility.path[:] = to_lanes(simulated.h.to_numpy() - truth["mu_h"])
    else:
        chain.mean.point[2:] = chain.volatility.coefficients
    if problem.jumps.on:
        chain.jumps.coefficients[:] = [value for name, value in truth.items() if name.startswith("lambda")]
        chain.jumps.log_sigma[0] = np.log(truth["sigma_xi"])
    chain.jumps.size[:] = problem.observed * to_lanes(simulated.jump_size.to_numpy())
    problem.y[:] = problem.observed * to_lanes(simulated.y.to_numpy())
    runner.refresh()


def alternate(model, covariates, priors, seen, spoil):
    """The parameters of each round, and its series, paths and jump sizes."""
    rng, names = np.random.default_rng(1), parameter_names(model, covariates)
    y = np.where(seen, rng.normal(size=DAYS), np.nan)
    problem = spoil(build_problem(y - np.nanmedian(y), covariates, model, priors))
    runner, tuning = Runner(problem), first_tuning(problem)
    guide = [[np.arctanh(priors.phi_h.mean), -0.5], [0.3, 0], [0.05, 0.4]]
    tuning.guide[:], tuning.proposals[REFLECTION] = guide, model.sv
    runner.start(np.random.SeedSequence(1))
    chain, traces, days = runner.chain, [], []
    for truth in pd.DataFrame({name: priors.sample(name, RUNS, rng) for name in names}).to_dict("records"):
        restart(runner, truth, covariates, rng)
        for noise in rng.normal(size=(ROUNDS, len(problem.y))):
            traces.append(runner.run(tuning, 1))
            days.append(np.array([problem.y, chain.mean.path, chain.volatility.path, chain.jumps.size]))
            expected = chain.mean.trend + chain.mean.path + chain.jumps.size
            problem.y[:] = problem.observed * (expected + np.sqrt(chain.variance) * noise)
    assert (runner.accepted[tuning.proposals > 0] > 0.05 * len(traces)).all(), "a kind of move went untested"
    draws = named_draws(np.vstack(traces), trace_names(problem, covariates), names, 0.0)
    return pd.DataFrame(draws, columns=names), *to_days(np.stack(days, axis=1))[..., :DAYS]


def departures(model=None, covariates=None, priors=PRIORS, missing=(), spoil=lambda problem: problem):
    """Statistics whose expectation under the model is zero, in standard errors."""
    model, covariates, seen = model or Model(), covariates or Covariates(), ~np.isin(np.arange(DAYS), missing)
    draws, y, mu, h, size = alternate(model, covariates, priors, seen, spoil)
    uniform = {name: prior_cdf(name, priors.of(name), draws[[name]].to_numpy()) for name in draws}

    push = effect(draws, "beta_h_", covariates.volatility)
    log_variance = draws[["mu_h"]].to_numpy() + effect(draws, "gamma_", covariates.scale) + (h if model.sv else push)
    shock = y - draws[["mu_d"]].to_numpy() - mu - effect(draws, "beta_", covariates.mean) - size
    uniform["shocks"] = ndtr(shock * np.exp(-log_variance / 2))[:, seen]
    for part, on, path, pushed in (("mu", model.mean, mu, 0 * push), ("h", model.sv, h, push)):
        if on:
            ranks = ndtr(innovations(path, draws[f"phi_{part}"], draws[f"sigma_{part}"], pushed))
            uniform |= {f"first {part}": ranks[:, :1], f"later {part}": ranks[:, 1:]}

    zero = {f"{name}, location": u - 0.5 for name, u in uniform.items()}
    zero |= {f"{name}, scale": (u - 0.5) ** 2 - 1 / 12 for name, u in uniform.items()}
    if model.jumps:
        slopes = {str(position): x for position, x in enumerate(covariates.jump.values(), start=2)}
        chance = ndtr(draws[["lambda_1"]].to_numpy() + effect(draws, "lambda_", slopes))
        surprise = (size != 0) - chance
        zero["jumps"] = surprise[:, seen]
        zero["jumps against their chance"] = (surprise * chance)[:, seen]
        zero["jumps against volatility"] = (surprise * np.tanh(log_variance))[:, seen]
        zero["jump sizes"] = (size != 0) * ((ndtr(size / draws[["sigma_xi"]].to_numpy()) - 0.5) ** 2 - 1 / 12)
    runs = pd.DataFrame({name: values.reshape(RUNS, -1).mean(axis=1) for name, values in zero.items()})
    return runs.mean() / runs.sem()


@pytest.mark.parametrize("case", CASES)
def test_sweeps_keep_the_joint_distribution(case):
    z = departures(**CASES[case])
    assert (z.abs() < LIMIT).all(), z.round(1).to_string()


def variance_for_precision(problem):
    return problem._replace(mixture=problem.mixture._replace(precisions=1 / problem.mixture.precisions))


def prior_counted_twice(problem):
    return problem._replace(mean=problem.mean._replace(phi_prior=problem.mean.phi_prior / [1, np.sqrt(2)]))


def first_push_forgotten(problem):
    return problem._replace(volatility=problem.volatility._replace(first_push=0 * problem.volatility.first_push))


def jumps_grouped_a_row_late(problem):
    return problem._replace(jumps=problem.jumps._replace(group=np.roll(problem.jumps.group, 8)))


@pytest.mark.parametrize(
    "spoil", [variance_for_precision, prior_counted_twice, first_push_forgotten, jumps_grouped_a_row_late]
)
def test_a_wrong_conditional_fails_the_same_test(spoil):
    z = departures(covariates=EVERY_KIND, spoil=spoil).abs()
    print(f"{spoil.__name__}: {z.idxmax()} is {z.max():.0f} standard errors out")
    assert z.max() > LIMIT
