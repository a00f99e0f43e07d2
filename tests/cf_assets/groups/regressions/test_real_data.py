"""Which regression tables the real data allows."""

import pytest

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
