"""Known dividends joined to the outlook's, and the extras that come back."""

import pandas as pd
import pytest

from cf_models.baskets.payments import security_payments

DAY = pd.Timestamp("2025-06-30")
NO_SPLITS = pd.DataFrame({"security_id": ["B"], "date": [DAY], "factor": [2.0]})


def dividend(ex_date, amount=1.0, lag=10, special=False, outsized=False):
    ex_date = pd.Timestamp(ex_date)
    return {
        "security_id": "A",
        "known_on": ex_date - pd.Timedelta(days=20),
        "ex_date": ex_date,
        "pay_date": ex_date + pd.Timedelta(days=lag) if lag else pd.NaT,
        "base_amount": amount,
        "is_special": special or outsized,
        "is_outsized": outsized,
    }


def decembers(*years, amount=3.0):
    return [dividend(f"{year}-12-20", amount, special=True) for year in years]


def ahead(*ex_dates, status="expected"):
    rows = pd.DataFrame({"ex_date": pd.to_datetime(list(ex_dates))})
    pay_date = (rows.ex_date + pd.Timedelta(days=10)).where([status == "expected"] * len(rows))
    steady = dict.fromkeys(("p_raise", "p_cut", "p_stop", "gain", "loss", "variance"), 0.0)
    amounts = {"amount": 1.0, "expected_amount": 1.0}
    return rows.assign(
        security_id="A", payment=rows.index, status=status, pay_date=pay_date, frequency=4, **amounts, **steady
    )


def payments(dividends, forecast=None, splits=NO_SPLITS):
    rows = pd.DataFrame(dividends).astype({"pay_date": "M8[us]"})
    return security_payments(rows, ahead("2025-10-15") if forecast is None else forecast, splits, DAY)


def extras_to_come(dividends, forecast=None):
    return payments([dividend("2025-04-15"), *dividends], forecast).query("kind != 'regular' and status == 'expected'")


def test_a_known_dividend_is_paid_gone_ex_or_declared_and_a_later_one_is_unseen():
    found = payments([dividend(each) for each in ("2025-06-20", "2025-06-30", "2025-07-01", "2025-07-21")])

    assert found.status.tolist() == ["paid", "gone_ex", "declared", "expected"]
    assert found.pay_date[0] == DAY


def test_amounts_are_for_a_share_of_the_day():
    splits = pd.DataFrame({"security_id": "A", "date": pd.to_datetime(["2025-06-28", "2025-07-01"]), "factor": [4, 8]})

    assert payments([dividend("2025-06-25")], splits=splits).amount[0] == 0.25


@pytest.mark.parametrize(("lag", "pay_date"), [(30, "2025-07-25"), (9, "2025-07-07"), (None, "2025-07-16")])
def test_a_missing_pay_date_follows_the_firms_usual_lag_to_a_banking_day(lag, pay_date):
    found = payments([dividend("2025-03-25", lag=lag), dividend("2025-06-25", lag=None)]).iloc[1]

    assert (found.pay_date, found.pay_date_is_estimated, found.status) == (pd.Timestamp(pay_date), True, "gone_ex")


@pytest.mark.parametrize(("ex_date", "pay_date"), [("2025-06-16", "2025-07-01"), ("2025-05-12", "2025-05-22")])
def test_an_overdue_payment_is_still_to_come_only_while_it_may_be_merely_late(ex_date, pay_date):
    found = payments([dividend("2025-02-14")], ahead(ex_date, status="overdue")).iloc[1]

    assert (found.status, found.pay_date) == ("overdue", pd.Timestamp(pay_date))


def test_a_base_and_an_extra_in_one_row_are_parted_and_the_base_is_not_forecast_again():
    dividends = [dividend("2025-04-10", 0.1), dividend("2025-07-10", 4.6, outsized=True)]
    found = payments(dividends, ahead("2025-07-08", "2025-10-08")).query("ex_date > @DAY")

    assert found[["kind", "status", "amount"]].to_numpy().tolist() == [
        ["regular", "declared", 0.1],
        ["special", "declared", 4.5],
        ["regular", "expected", 1.0],
    ]


def test_a_yearly_extra_is_forecast_with_a_chance_that_grows_with_its_record_and_fades_with_time():
    long, short = extras_to_come(decembers(*range(2015, 2025))), extras_to_come(decembers(2023, 2024))

    assert long.ex_date.dt.strftime("%Y-%m").tolist() == ["2025-12", "2026-12", "2027-12"]
    assert (long.amount == 3).all()
    assert (long.expected_amount == 3 * long.chance).all()
    assert 1 > long.chance.iloc[0] > long.chance.iloc[1] > 0.8 > short.chance.iloc[0] > 0.4


@pytest.mark.parametrize("years", [[2024], [2015, 2018, 2021, 2024], [2019, 2020, 2021, 2022]])
def test_occasional_specials_and_lapsed_extras_are_not_forecast(years):
    assert extras_to_come(decembers(*years)).empty


def test_a_missed_year_lowers_the_chance():
    found = extras_to_come(decembers(*range(2015, 2024)))

    assert 0.2 < found.chance.iloc[0] < 0.5
    assert (found.amount == 0).all()


def test_an_extra_that_is_declared_is_not_forecast_for_that_year():
    dividends = [dividend(f"{year}-07-10", 2, special=True) for year in range(2021, 2026)]
    found = payments(dividends).query("kind == 'extra' and ex_date > @DAY")

    assert found.ex_date.dt.year.tolist() == [2025, 2026, 2027]
    assert found.status.tolist() == ["declared", "expected", "expected"]


def test_a_suspended_firm_has_nothing_to_come():
    found = payments(decembers(2022, 2023, 2024), ahead("2025-10-15", status="suspended"))

    assert set(found.status) == {"paid"}
