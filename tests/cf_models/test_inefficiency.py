import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.stats.sandwich_covariance import S_hac_simple

from cf_models.inefficiency import inefficiency


def chain(persistence, length):
    return 5 + lfilter([1], [1, -persistence], np.random.default_rng(0).standard_normal(length))


def test_it_is_the_newey_west_variance_over_the_plain_one():
    draws = chain(0.6, 1000)
    centred = draws - draws.mean()

    assert inefficiency(draws, 0.08) == pytest.approx(S_hac_simple(centred, 80).item() / (centred @ centred))


@pytest.mark.parametrize("persistence", [0, 0.6])
def test_an_autoregression_has_its_known_factor(persistence):
    factors = [inefficiency(draws, 0.04) for draws in chain(persistence, 200_000).reshape(-1, 2000)]

    assert np.mean(factors) == pytest.approx((1 + persistence) / (1 - persistence), rel=0.12)


def test_a_stuck_chain_has_none():
    assert np.isnan(inefficiency(np.ones(100), 0.04))
