"""A market of 378 firms that pay $4 a year each, six of them announcing every day."""

import numpy as np
import pandas as pd
import pytest

from cf_models.headline import suspension_effect, with_suspensions

DAYS = pd.bdate_range("2018-01-01", periods=900)
PAYERS = pd.DataFrame({"n_firms": 6, "dividends": 6.0, "prior_dividends": 6.0, "concentration": 1 / 6}, DAYS)
YEARLY = 6 * 252


def suspending(per_day, days, dollars=4.0, is_confirmed=True):
    """From day 600 on."""
    new = pd.Series(0.0, DAYS)
    new.iloc[600 : 600 + days] = per_day
    columns = {"stopped": dollars * new.cumsum(), "resumed": 0.0, "newly_stopped": dollars * new}
    return pd.DataFrame(columns | {"n_confirmed": new * is_confirmed, "confirmed": dollars * new * is_confirmed})[600:]


def test_with_no_suspension_the_headline_is_the_payers_mu():
    payers = pd.DataFrame({"mu": 0.06, "mu_sd": 0.01}, DAYS[200:])

    found = with_suspensions(payers, PAYERS, suspending(0, 0)[:0])

    np.testing.assert_allclose(found.mu, 0.06, atol=2e-4)
    np.testing.assert_allclose(found.mu_p95 - found.mu, 0.01645, rtol=0.05)


def test_one_large_suspender_counts_at_its_share_and_starts_no_wave():
    found = suspension_effect(PAYERS, suspending(1, 1, dollars=0.05 * YEARLY)).iloc[600]

    assert found.known == pytest.approx(np.log(0.95))
    assert -0.01 < found.expected < 0


def test_a_wave_is_expected_to_go_on_until_it_is_seen_to_end():
    found = suspension_effect(PAYERS, suspending(1, 10))

    assert found.expected.iloc[609] < -0.05
    assert found.sd.iloc[609] > 5 * found.sd.iloc[599]
    assert found.expected.iloc[680] > -0.003


def test_inferred_suspensions_are_no_sign_of_a_wave():
    found = suspension_effect(PAYERS, suspending(1, 10, is_confirmed=False)).iloc[609]

    assert found.known < -0.025
    assert found.expected > -2e-4


def test_small_suspenders_lead_it_to_expect_small_ones():
    usual, small = (suspension_effect(PAYERS, suspending(2, 10, size)).expected.iloc[609] for size in (4.0, 0.4))

    assert 0.2 < small / usual < 0.4


def test_a_scope_that_has_no_payers_for_a_year_has_finite_figures():
    payers = PAYERS.copy()
    payers.iloc[300:] = np.nan

    assert np.isfinite(suspension_effect(payers, suspending(1, 3))).all(axis=None)
