import numpy as np
import pytest
from scipy import stats

from cf_models.components import Normal, Priors


@pytest.mark.parametrize(("mean", "sd"), [(0.99, 0.03), (0.5, 1.0), (-0.3, 0.5), (3.0, 0.04), (-3.0, 0.04)])
@pytest.mark.parametrize(("name", "edge"), [("phi_h", 1), ("mu_h", np.inf)])
def test_draws_of_a_normal_prior_are_scipys(name, edge, mean, sd):
    law = stats.truncnorm((-edge - mean) / sd, (edge - mean) / sd, mean, sd)

    draws = Priors(**{name: Normal(mean, sd)}).sample(name, 500, np.random.default_rng(1))

    assert draws == pytest.approx(law.ppf(np.random.default_rng(1).random(500)), abs=1e-9)
