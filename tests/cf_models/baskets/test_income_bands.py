"""Bands of worked payments, and the sums of a basket."""

import numpy as np
import pandas as pd
import pytest

from cf_models.baskets import income
from cf_models.baskets.bands import bands, calendar_periods, simulated

DAY = pd.Timestamp("2025-01-10")
END = pd.Timestamp("2027-12-31")
YEARS, MONTHS = (calendar_periods(DAY, END, unit) for unit in "YM")


def payer(security="A", first="2025-03-15", declared=0, p_raise=0.25, p_cut=0.02, p_stop=0.005):
    """$1 a quarter, with raises of 5% and cuts of a half."""
    dates = pd.date_range(first, END, freq=pd.DateOffset(months=3))
    is_open = np.arange(len(dates)) >= declared
    risks = {"p_raise": p_raise, "p_cut": p_cut, "p_stop": p_stop, "gain": 0.05 * p_raise, "loss": p_cut / 2 + p_stop}
    rows = pd.DataFrame({name: value * is_open for name, value in risks.items()})
    return rows.assign(
        date=DAY,
        security_id=security,
        kind="regular",
        ex_date=dates - pd.Timedelta(days=14),
        pay_date=dates,
        status=np.where(is_open, "expected", "declared"),
        amount=1.0,
        expected_amount=(1 + rows.gain - rows.loss).cumprod(),
        chance=1.0,
        spread=0.0,
    )


def band(payments, weights=1.0, periods=YEARS, **options):
    return bands(payments, weights * np.ones(len(payments)), periods, "pay_date", **options).set_index("period")


def market(firms):
    return pd.concat([payer(f"S{number}") for number in range(firms)], ignore_index=True)


def test_a_band_has_no_width_where_all_is_declared_and_then_widens():
    found = band(payer(declared=4))
    width = found.p95 - found.p05

    assert found.loc["2025", ["expected", "p05", "p95"]].tolist() == [4, 4, 4]
    assert 0 < width["2026"] < width["2027"]


def test_the_paths_average_to_the_expected_amount():
    payments = market(20).assign(chance=0.8, spread=0.3)
    paths = sum(each[:, 0] for _, each in simulated(payments, np.ones(len(payments)), YEARS, "pay_date"))
    excess = paths.mean(axis=1) / band(payments).expected.to_numpy() - 1

    # A shock that lasts strikes the same dividends again, so it takes a little less than its yearly chances say.
    assert (np.abs(excess) < [0.005, 0.015, 0.03]).all()


def test_one_stock_can_fall_further_than_it_can_rise_but_not_below_what_is_declared():
    found = band(payer(declared=2, p_stop=0.2)).loc["2025"]
    usual = band(payer()).loc["2026"]

    assert found.p05 == 2
    assert usual.expected - usual.p05 > 2 * (usual.p95 - usual.expected) > 0


def test_many_firms_spread_their_own_risks_but_not_the_common_shock():
    one, some, many = (band(market(firms), 1 / firms).loc["2026"] for firms in (1, 25, 100))
    widths = [each.p95 - each.p05 for each in (one, some, many)]

    assert widths[1] < widths[0] / 1.5
    assert widths[2] > 0.75 * widths[1]  # independent firms would give a half


def test_a_short_position_mirrors_a_long_one_and_cancels_it():
    long, short = band(payer(), specials=True), band(payer(), -1, specials=True)
    both = band(pd.concat([payer(), payer()]), np.repeat([1, -1], 12))

    assert short.p05.to_numpy() == pytest.approx(-long.p95.to_numpy())
    assert short.p95.to_numpy() == pytest.approx(-long.p05.to_numpy())
    assert both[["expected", "p05", "p95"]].abs().max(axis=None) < 1e-12


def test_a_payment_on_a_months_last_day_may_come_in_the_next_month_and_one_in_its_middle_will_not():
    def safe(first):
        return pd.concat([payer(name, first, p_raise=0, p_cut=0, p_stop=0) for name in "ABC"])

    edge, middle = band(safe("2025-03-31"), periods=MONTHS), band(safe("2025-03-15"), periods=MONTHS)

    assert (edge.p05["2025-03"], edge.expected["2025-04"], edge.p95["2025-04"]) == (2, 0, 1)
    assert middle.p95["2025-04"] == 0


def test_room_for_specials_lifts_only_the_top_of_a_band():
    plain, roomy = band(market(30)), band(market(30), specials=True)

    assert (roomy.p95 > plain.p95).all()
    assert roomy[["expected", "p05"]].equals(plain[["expected", "p05"]])


def test_a_band_depends_on_neither_the_order_of_rows_nor_firms_that_are_not_held():
    payments = market(5)
    shuffled = market(8).sample(frac=1, random_state=0)
    found = band(shuffled, shuffled.security_id.isin(payments.security_id).to_numpy())

    pd.testing.assert_frame_equal(found, band(payments), rtol=1e-12)


def test_income_parts_what_was_received_from_what_is_to_come():
    payments = payer(first="2024-10-05", declared=4)
    payments.loc[:1, "status"] = "paid"
    payments.loc[3, "kind"] = "special"
    lost = payer("B", "2025-01-06").assign(status="overdue")[:1]
    holdings = pd.DataFrame({"security_id": [*"ABC"], "ticker": [*"ABC"], "name": None, "quantity": [10, 5, 7]})
    held = income.held_payments(holdings, pd.concat([payments, lost]), DAY)
    found = income.income(held, income.income_periods(DAY), DAY).set_index("period")
    months = found[found.index.str.len() == 7]

    assert found.loc["2025", ["received", "declared", "extras"]].tolist() == [10, 20, 10]
    assert found.loc["2025-01", ["received", "expected"]].tolist() == [10, 0]
    assert len(months) == 36
    assert months.expected.sum() == pytest.approx(income.to_come(held).expected_cash.sum())
    assert income.last_year(held, DAY) == 20
