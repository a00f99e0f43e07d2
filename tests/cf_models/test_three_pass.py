import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from cf_models import three_pass
from cf_models.errors import ModelError


@pytest.fixture(scope="module")
def planted():
    """The ratios also load on a second factor, twice as large, that says nothing of the target."""
    rng, months = np.random.default_rng(0), 1200
    factor, other = lfilter([1], [1, -0.5], rng.standard_normal((2, months)))
    loadings = np.outer(factor, np.linspace(-1, 2, 24)) + 2 * np.outer(other, np.tile([1, -1, -1, 1], 6))
    dates = pd.date_range("1900-01-31", periods=months, freq="ME")
    ratios = pd.DataFrame(loadings + rng.standard_normal((months, 24)) + rng.standard_normal(24), dates)
    return ratios, pd.Series(0.05 + factor + 0.5 * rng.standard_normal(months), dates), factor


@pytest.mark.parametrize("standardize", [True, False])
def test_the_planted_factor_is_recovered(planted, standardize):
    ratios, target, factor = planted
    fit = three_pass.fit_three_pass(ratios.to_numpy(), target.to_numpy(), standardize)

    assert np.corrcoef(fit.factor(ratios.to_numpy()), factor)[0, 1] > 0.95
    assert three_pass.r2(three_pass.out_of_sample(ratios, target, 1000, standardize), target) > 0.7


@pytest.mark.parametrize("standardize", [True, False])
def test_it_equals_three_passes_of_least_squares(planted, standardize):
    ratios, target = planted[0].to_numpy(), planted[1].to_numpy()
    scaled = ratios / ratios.std(axis=0) if standardize else ratios
    factor = np.polyfit(np.polyfit(target, scaled, 1)[0], scaled.T, 1)[0]

    assert three_pass.fit_three_pass(ratios, target, standardize).forecast(ratios) == pytest.approx(
        np.polyval(np.polyfit(factor, target, 1), factor)
    )


def test_out_of_sample_forecasts_do_not_change_when_later_data_does(planted):
    ratios, cut = planted[0][:240], pd.Timestamp("1915-06-30")
    growth = planted[1][:240] / 50
    months = pd.DataFrame({"dividend_growth": growth, "market_return": growth})

    def forecasts(ratios, months):
        targets = three_pass.year_ahead(months)
        return pd.concat({name: three_pass.out_of_sample(ratios, targets[name], 120) for name in targets}, axis=1)

    def changed(frame):
        return frame.mask(frame.apply(lambda column: column.index > cut), frame * 1.5 + 0.01)

    first, second = forecasts(ratios, months), forecasts(changed(ratios), changed(months))

    assert first.index[0] == pd.Timestamp("1910-12-31")
    pd.testing.assert_frame_equal(first[:cut], second[:cut], check_exact=True)
    pd.testing.assert_frame_equal(first[:cut], forecasts(ratios[:cut], months[:cut]), check_exact=True)
    assert (first["return"].historical_mean != second["return"].historical_mean)[first.index > cut].all()


def test_an_in_sample_forecast_is_known_only_once_the_last_outcome_is(planted):
    ratios, target, _ = planted

    assert set(three_pass.in_sample(ratios, target[:-12]).known_on) == {ratios.index[-1]}


def test_unusable_data_is_refused_with_the_cause(planted):
    ratios, target = planted[0].to_numpy(), planted[1].to_numpy()
    with pytest.raises(ModelError, match="there are 50 of 24"):
        three_pass.fit_three_pass(ratios[:50], target[:50])
    with pytest.raises(ModelError, match="must vary"):
        three_pass.fit_three_pass(ratios, np.ones_like(target))
    with pytest.raises(ModelError, match="do not differ"):
        three_pass.fit_three_pass(ratios[:, [0, 0, 0]], target)
