import numpy as np
import pytest
from scipy.signal import fftconvolve
from scipy.special import binom

from cf_models.long_memory import ESTIMATORS, shimotsu


def fractional_noise(order, runs=150, length=512):
    lags = np.arange(length)
    shocks = np.random.default_rng(0).standard_normal((runs, length))
    return 5 + fftconvolve(shocks, [binom(-order, lags) * (-1) ** lags], axes=1)[:, :length]


@pytest.mark.parametrize("name", ESTIMATORS)
@pytest.mark.parametrize("order", [-0.3, 0.0, 0.35])
def test_a_known_order_is_recovered_with_about_the_stated_error(name, order):
    orders, error = ESTIMATORS[name](fractional_noise(order), 57)

    assert orders.mean() == pytest.approx(order, abs=0.04)
    assert orders.std() / error == pytest.approx(1.05, abs=0.25)


def test_shimotsus_estimator_also_suits_a_wandering_series():
    assert shimotsu(fractional_noise(1.4), 57)[0].mean() == pytest.approx(1.4, abs=0.04)
