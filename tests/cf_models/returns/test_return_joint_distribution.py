"""Geweke's test with every regressor of equations 13-16, on simulated series."""

import numpy as np
import pandas as pd
import pytest

from cf_models.returns.spec import SLOPES, SPLIT_SLOPES, ReturnPriors, covariates_for
from tests.cf_models.components.test_joint_distribution import DAYS, GAPS, LIMIT, PRIORS, departures

# Slopes of unit prior variance on these regressors move each equation about as much as its own noise does.
RETURN_PRIORS = ReturnPriors(**vars(PRIORS), slope_sds=dict.fromkeys(SLOPES | SPLIT_SLOPES, 0.3))
COLUMNS = sorted({column for _, column in (SLOPES | SPLIT_SLOPES).values()})
REGRESSORS = pd.DataFrame(np.random.default_rng(2).normal(size=(DAYS, len(COLUMNS))), columns=COLUMNS)
REGRESSORS["log_variance"] -= 0.5


def scores(slopes, **options):
    covariates = covariates_for(REGRESSORS, slopes, RETURN_PRIORS)
    return departures(covariates=covariates, priors=RETURN_PRIORS.for_sampler(), missing=GAPS, **options)


@pytest.mark.parametrize("slopes", [SLOPES, SPLIT_SLOPES], ids=["returns", "returns_split"])
def test_sweeps_keep_the_joint_distribution(slopes):
    z = scores(slopes)
    assert sum(name.startswith(("beta", "lambda")) for name in z.index) == 2 * (len(slopes) + 1)
    assert (z.abs() < LIMIT).all(), z.round(1).to_string()


def test_a_volatility_equation_with_the_wrong_sign_is_caught():
    def spoil(problem):
        return problem._replace(volatility=problem.volatility._replace(push=-problem.volatility.push))

    assert abs(scores(SLOPES, spoil=spoil)["later h, scale"]) > LIMIT
