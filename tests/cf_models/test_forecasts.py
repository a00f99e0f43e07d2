import numpy as np
import pandas as pd
import pytest

from cf_models.forecasts import HORIZONS, forecast_bands
from cf_models.learning import Learner, LearningPriors, Series


def bands(y):
    y = pd.Series(y, pd.bdate_range("1950-01-02", periods=len(y), name="date"))
    rows = Learner(Series(y), LearningPriors()).advance(len(y)).set_axis(y.index)[125:]
    made = forecast_bands(y, rows)
    outcomes = {horizon: y.rolling(days, min_periods=1).mean().shift(-days) for horizon, days in HORIZONS.items()}
    return made.join(pd.concat(outcomes).rename("outcome"), on=["horizon", "date"])


def test_bands_cover_when_each_raise_shows_in_four_quarters():
    rng = np.random.default_rng(0)
    raises = rng.normal(0, 0.15, (303, 63))
    y = 0.07 + sum(raises[quarter : 300 + quarter] for quarter in range(4)).ravel()

    made = bands(y).dropna()

    assert made.outcome.between(made.p05, made.p95).groupby(made.horizon).mean().between(0.85, 0.99).all()


def test_the_band_widens_while_mu_is_on_the_move():
    noise = np.random.default_rng(1).normal(0, 0.02, 1200)
    path = np.r_[np.full(1000, 0.07), np.linspace(0.07, -0.05, 100), np.full(100, -0.05)]

    year = bands(path + noise).query("horizon == 'year'")
    width = (year.p95 - year.p05).to_numpy()

    assert width[1100 - 125] > 2.5 * width[-1]


def test_a_forecast_is_the_same_whatever_follows():
    y = np.where(np.arange(900) % 7, np.random.default_rng(2).normal(0.07, 0.05, 900), np.nan)

    early, whole = (bands(part).set_index(["horizon", "date"]).drop(columns="outcome") for part in (y[:500], y))

    pd.testing.assert_frame_equal(early, whole.loc[early.index], check_exact=True)
    assert early.forecast.mean() == pytest.approx(0.07, abs=0.01)
