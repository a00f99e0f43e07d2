"""Which regression tables the real data allows."""

import pytest

from cf_resources.storage.home import Home
from tests.support import query

pytestmark = pytest.mark.xdist_group("real")


def test_the_real_data_gives_six_tables_in_both_timings_and_names_what_the_others_lack(real_home):
    made = query(real_home, "SELECT table_id FROM regressions GROUP BY ALL HAVING count(DISTINCT timing) = 2")
    gaps = query(real_home, "FROM regression_specifications WHERE missing NOT NULL").groupby("table_id").missing.first()

    assert set(made.table_id) == {"pst_2", "pst_3", "pst_4", "pst_6", "pst_7", "covid_2"}
    assert query(real_home, "FROM regressions WHERE table_id IN ('pst_surprise', 'covid_3')").empty
    assert "IBES" in gaps["pst_surprise"]
    assert "dividend_futures_2020" in gaps["covid_3"]
    assert {"pst_3", "pst_7", "covid_2"}.isdisjoint(gaps.index)
    assert query(real_home, "FROM forecast_contest").r2.notna().all()


def test_dividends_are_scored_as_published_and_the_present_value_models_train_from_1946(real_home):
    scores = query(real_home, "FROM forecast_contest WHERE target = 'dividends'")
    made = query(real_home, "FROM contest_forecasts WHERE target = 'dividends' AND horizon = 'year'")
    first = query(real_home, "SELECT min(date) AS date FROM present_value_forecasts WHERE timing = 'out_of_sample'")

    assert set(scores.dividend_series) == {"sp500_d12"}
    # S&P's dividends per share were $58.24 in 2019 and $58.28 in 2020.
    assert made.outcome[made.date == "2019-12-31"].max() == pytest.approx(0.0007, abs=1e-4)
    assert first.date[0].year == 1946 + 40 - 1


def test_the_report_says_that_the_sample_starts_per_share_and_that_its_suspensions_are_late(real_home):
    report = Home(real_home).report.read_text()

    assert "2016 the sample is growth per share" in report
    assert "are dated late, because they are inferred" in report
