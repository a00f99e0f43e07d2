"""The hand-vectorized functions and generators against NumPy and SciPy."""

import numpy as np
import pytest
from numba import njit
from scipy import special, stats

from cf_models.components.kernels import elementary, mixture
from cf_models.components.kernels.lanes import WIDTH, load, store, uniforms


@njit
def apply(which, x):
    out = np.empty_like(x)
    for row in range(len(x) // WIDTH):
        lanes = load(x, row)
        if which == 0:
            store(out, row, elementary.exp(lanes))
        elif which == 1:
            store(out, row, elementary.log(lanes))
        else:
            store(out, row, elementary.normal_cdf(lanes))
    return out


@njit
def generate(streams, out, normal):
    if normal:
        elementary.fill_normal(out, streams)
    else:
        for row in range(len(out) // WIDTH):
            store(out, row, uniforms(streams))
    return out.reshape(-1, WIDTH)


def streams():
    return np.array([np.random.SFC64(seed).state["state"]["state"] for seed in range(WIDTH)]).T.copy()


@pytest.mark.parametrize(
    ("which", "reference", "x"),
    [
        (0, np.exp, np.linspace(-600, 600, 80_000)),
        (1, np.log, np.geomspace(1e-300, 1e300, 80_000)),
        (1, np.log, np.linspace(0.5, 2, 80_000)),
        (2, special.ndtr, np.linspace(-12, 12, 80_000)),
    ],
)
def test_functions_are_good_to_nine_digits(which, reference, x):
    np.testing.assert_allclose(apply(which, x), reference(x), rtol=1e-9)


def test_each_lane_is_numpys_sfc64():
    expected = np.array([np.random.Generator(np.random.SFC64(seed)).random(100) for seed in range(WIDTH)]).T
    np.testing.assert_allclose(generate(streams(), np.empty(100 * WIDTH), False), expected, rtol=0, atol=2.0**-52)


def test_normals_are_normal_and_independent():
    draws = generate(streams(), np.empty(2_000_000), True)
    assert stats.kstest(draws.ravel(), "norm").pvalue > 1e-3
    assert (np.abs(draws) > 3.5).sum() == pytest.approx(2 * draws.size * special.ndtr(-3.5), rel=0.13)
    pairs = draws.reshape(-1, 2 * WIDTH)
    for values in (pairs, pairs**2):
        assert np.abs(np.corrcoef(values.T) - np.eye(2 * WIDTH)).max() < 4.5 / np.sqrt(len(pairs))


def test_the_mixture_is_the_log_of_a_squared_normal():
    x = np.linspace(-25, 4, 3000)
    density = stats.norm.pdf(x[:, None], mixture.MEANS, np.sqrt(mixture.VARIANCES)) @ mixture.WEIGHTS
    np.testing.assert_allclose(density, stats.chi2.pdf(np.exp(x), 1) * np.exp(x), atol=5e-4)
