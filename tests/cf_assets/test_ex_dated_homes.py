"""Homes whose simulated files have no declaration dates, or no share counts either, from end to end."""

import numpy as np
import pandas as pd
import pytest

from cf_resources.reference import NO_COUNTS, NO_DECLARATIONS


def dividends():
    """120 firms raise by 5% each year. F000 halves its dividend in 2022, and F001 stops."""
    rows = pd.DataFrame(
        [
            (f"F{firm:03}", day, round(0.5 * 1.05 ** ((quarter + firm) // 4 - firm // 4), 4))
            for firm in range(120)
            for quarter, day in enumerate(
                pd.date_range(pd.Timestamp("2019-01-07") + pd.offsets.BDay(firm % 60), "2023-06-30", freq="91D")
            )
        ],
        columns=["ticker", "ex_date", "amount"],
    )
    is_late = rows.ex_date > "2022-06-01"
    rows.loc[is_late & (rows.ticker == "F000"), "amount"] /= 2
    return rows[~(is_late & (rows.ticker == "F001"))]


@pytest.fixture
def data(tmp_path):
    (folder := tmp_path / "data").mkdir()
    dividends().to_csv(folder / "dividends.csv", index=False)
    monthly(close=30.0).to_csv(folder / "prices.csv", index=False)
    return folder


def monthly(**values):
    months = pd.DataFrame({"date": pd.date_range("2019-01-01", "2023-06-30", freq="BME")})
    return dividends()[["ticker"]].drop_duplicates().merge(months, how="cross").assign(**values)


def skipped(cashflow):
    return cashflow.query("SELECT asset, skipped FROM lineage").set_index("asset").skipped


def test_with_counts_the_market_has_an_outlook_that_each_night_extends(cashflow, data):
    monthly(shares=1e8).to_csv(data / "shares.csv", index=False)

    first = cashflow("run", "--data", data, "--as-of", "2023-03-14")
    before = cashflow.query("FROM dividend_outlook ORDER BY ALL")
    night = cashflow("update", "--as-of", "2023-03-15")
    after = cashflow.query("FROM dividend_outlook ORDER BY ALL")

    assert (first.status, night.status) == (0, 0), first.err + night.err
    assert "No headline: it needs declaration dates" in night.out and "Outlook on 2023-03-15, next year" in night.out
    for text in (night.out, cashflow("status").out, cashflow.home.report.read_text()):
        assert "counted from their ex-dates" in text
    assert set(skipped(cashflow)[["components", "headline", "firm_contributions", "review_queue"]]) == {NO_DECLARATIONS}
    pd.testing.assert_frame_equal(after[: len(before)], before)
    assert set(after[len(before) :].origin) == {"live"} and set(after.dated_by) == {"ex_date"}
    assert after.query("scope == 'market' and horizon == 'year'").growth.iloc[-1] == pytest.approx(0.04, abs=0.02)
    payments = cashflow.query("FROM firm_outlook")
    assert payments.declaration_date.isna().all() and set(payments.dated_by) == {"ex_date"}


def test_without_counts_each_firm_has_its_figures_and_no_dollars(cashflow, data):
    done = cashflow("run", "--data", data)

    assert done.status == 0, done.err
    assert "it needs declaration dates and share counts" in done.out and "for 120 stocks" in done.out
    of_the_market = ["dividend_growth_daily", "dividend_outlook", "indicated_dividends_daily", "components"]
    assert set(skipped(cashflow)[of_the_market]) == {NO_COUNTS}
    losses = cashflow.query("SELECT ticker, action FROM dividend_actions WHERE action <> 'raise' ORDER BY ticker")
    assert losses.to_numpy().tolist() == [["F000", "cut"], ["F001", "suspension"]]
    year = cashflow.query("FROM firm_growth_outlook WHERE horizon = 'year'")
    assert year.growth.median() == pytest.approx(np.log(1.05), abs=0.015)
    assert year.filter(like="dividends").isna().all(axis=None)
    assert set(cashflow.query("FROM firm_forecasts").dated_by) == {"ex_date"}
    assert "Median stock, next year" in cashflow.home.report.read_text()


def test_without_counts_the_gate_holds_a_broken_file_and_passes_a_split(cashflow, data):
    def night(rows):
        rows.to_csv(data / "dividends.csv", index=False)
        return cashflow("run", "--data", data, "--select", "*delivery_gate")

    whole = dividends()
    assert night(whole).status == 0
    for rule, spoiled in {
        "firms_gone": whole[: len(whole) * 6 // 10],
        "withdrawn": whole[whole.ex_date < "2023-01-01"],
        "amounts_changed": whole.assign(amount=100 * whole.amount),
    }.items():
        held = night(spoiled)
        assert held.status == 1 and f"held by the rule {rule}" in held.err
    assert night(whole.assign(amount=whole.amount.where(whole.ticker != "F007", whole.amount / 2))).status == 0


def test_one_tickers_history_runs_to_its_last_price_long_after_its_last_dividend(cashflow, tmp_path):
    days = pd.bdate_range("2015-01-05", "2024-06-28")
    paid = np.where((np.arange(len(days)) % 65 == 0) & (days < "2018-03-01"), 0.5, 0)
    history = pd.DataFrame({"Date": days, "Open": 30, "High": 30, "Low": 30, "Close": 30, "Volume": 1000})
    history.assign(**{"Dividends": paid, "Stock Splits": 0}).to_csv(tmp_path / "ACME.csv", index=False)
    run = ("run", "--data", tmp_path / "ACME.csv", "--select", "*firm_outlook,*dividend_actions")

    assert cashflow(*run, "--as-of", "2020-06-30").status == 0
    assert cashflow.query("SELECT DISTINCT date::VARCHAR, status FROM firm_outlook").to_numpy().tolist() == [
        ["2020-06-30", "suspended"]
    ]
    # After four years it is not expected back, and no firm is left.
    assert (done := cashflow(*run)).status == 0, done.err
    assert cashflow.query("FROM firm_outlook").empty
    assert list(cashflow.query("FROM dividend_actions").action) == ["suspension"]
