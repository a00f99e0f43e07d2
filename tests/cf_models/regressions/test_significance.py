"""The contest's tests pass noise about one time in twenty, on outcomes that overlap."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from cf_models.regressions import significance
from cf_models.regressions.contest import clark_west, recursive_forecasts

QUARTERS, RUNS = 44, 400
DATES = pd.RangeIndex(16, 40)


@pytest.fixture(autouse=True)
def few_placebos(monkeypatch):
    monkeypatch.setattr(significance, "PLACEBOS", 39)


def persistent(rng, slope):
    return pd.Series(lfilter([1], [1, -slope], rng.standard_normal(200 + QUARTERS))[200:])


def yearly_outcome(rng):
    return persistent(rng, 0.6).rolling(4).sum().shift(-4)


def p_values(outcome, signal, rng):
    return (
        significance.regression_placebo_p_value(outcome, signal, DATES, 4, 12, rng),
        significance.direct_placebo_p_value(outcome, signal, DATES, rng),
    )


@pytest.mark.parametrize("slope", [0, 0.9])
def test_noise_passes_one_time_in_twenty_through_a_regression_or_as_it_is(slope):
    rng = np.random.default_rng(0)
    found = np.array([p_values(yearly_outcome(rng), persistent(rng, slope), rng) for _ in range(RUNS)])

    # Three standard errors.
    assert list((found <= 0.05).mean(axis=0)) == pytest.approx([0.05, 0.05], abs=0.033)


def test_a_signal_passes():
    rng = np.random.default_rng(1)
    outcomes = [yearly_outcome(rng) for _ in range(40)]
    found = np.array([p_values(each, each.fillna(0) + persistent(rng, 0.6), rng) for each in outcomes])

    assert ((found <= 0.05).mean(axis=0) > 0.85).all()


def test_a_poor_benchmark_fools_clark_west_and_not_the_placebo():
    rng, found = np.random.default_rng(2), []
    for _ in range(100):
        outcome, noise = yearly_outcome(rng), persistent(rng, 0.9)
        poor = 15 + persistent(rng, 0.9)
        found.append([clark_west(outcome[DATES], noise, poor, 6)[1], p_values(outcome, noise, rng)[1]])
    naive, placebo = (np.array(found) <= 0.05).mean(axis=0)

    assert (naive > 0.9, placebo < 0.12) == (True, True)


def test_the_right_level_alone_earns_nothing():
    rng = np.random.default_rng(3)
    outcome = yearly_outcome(rng)
    level = pd.Series(outcome[DATES].mean(), outcome.index)

    assert significance.direct_placebo_p_value(outcome, level, DATES, rng) == 1


def test_placebos_keep_the_signals_dates_and_persistence():
    signal = persistent(np.random.default_rng(4), 0.9).mask(lambda values: values.index < 3)
    noise = significance.placebos(signal, 200, np.random.default_rng(5))

    assert list(noise.index) == list(signal.dropna().index)
    assert noise.apply(pd.Series.autocorr).mean() == pytest.approx(signal.autocorr(), abs=0.1)
    assert noise.corrwith(signal).mean() == pytest.approx(0, abs=0.1)


def test_of_two_equals_neither_has_a_margin_and_a_better_one_has():
    rng, found = np.random.default_rng(6), []
    for _ in range(RUNS):
        outcome, ours, theirs = yearly_outcome(rng)[DATES], persistent(rng, 0.6), persistent(rng, 0.6)
        found.append(
            [
                significance.equal_accuracy_p_value(outcome, outcome + scale * ours, outcome + theirs)
                for scale in (1, 0.3)
            ]
        )
    equal, better = (np.array(found) < 0.05).mean(axis=0)

    assert equal == pytest.approx(0.05, abs=0.033)
    assert better > 0.6


def test_a_predictor_that_has_not_yet_moved_makes_no_forecast():
    rng = np.random.default_rng(7)
    predictor = persistent(rng, 0.5).mask(lambda values: values.index < 20, 0.1)

    assert recursive_forecasts(persistent(rng, 0), predictor, 1, 12).first_valid_index() == 21
