"""What the regressions' sections say of the home's own data."""

from datetime import date

import duckdb
import pandas as pd

from cf_assets.groups.regressions.report import contest
from cf_assets.groups.regressions.report.cautions import late_suspensions, per_share_sample
from cf_assets.report.blocks import Comparison, Notice
from cf_resources.regressions.contest import run_contest
from tests.regression_cases import dividends, economy, reader_of


def warehouse_of(**frames):
    warehouse = duckdb.connect()
    lineage = pd.DataFrame({"asset": list(frames), "table_name": list(frames), "rows": list(map(len, frames.values()))})
    for name, frame in (frames | {"lineage": lineage}).items():
        warehouse.from_df(frame).create(name)
    return warehouse


def index_with(from_later):
    days = pd.date_range("2001-01-31", periods=len(from_later), freq="ME")
    rows = {"date": days, "scope": "market", "variant": "announced", "n_firms": 10, "n_shares_from_later": from_later}
    return warehouse_of(dividend_growth_daily=pd.DataFrame(rows))


def test_the_per_share_sample_ends_where_most_firms_get_their_own_counts():
    (notice,) = per_share_sample(index_with([10, 2, 10, 10, 1, 0, 0, 9, 0]))

    assert "Up to April 2001" in notice.text
    assert "80% of the matches" in notice.text
    assert list(per_share_sample(index_with([1, 0, 6, 0]))) == []


def test_only_inferred_suspensions_of_the_period_are_called_late():
    known = [date(2020, 4, 1), date(2020, 7, 30), date(2020, 11, 9), date(2021, 9, 1)]
    due = [date(2020, 4, 1), date(2020, 5, 1), date(2020, 9, 10), date(2021, 6, 1)]
    suspensions = pd.DataFrame(
        {
            "firm_id": range(4),
            "date": known,
            "status": ["confirmed", *["inferred"] * 3],
            "last_dividend_date": due,
            "end_date": date(2030, 1, 1),
            "in_index": True,
        }
    )
    missed = pd.DataFrame({"firm_id": range(4), "date": known, "expected_on": due, "last_ex_date": due})

    def said(rows):
        warehouse = warehouse_of(suspensions=rows, missed_dividends=missed)
        return [notice.text for notice in late_suspensions(warehouse, date(2020, 1, 1), date(2020, 9, 30))]

    (text,) = said(suspensions)
    assert all(part in text for part in ("3 suspensions, 2 are", "75 days (60 to 90)", "puts 1 past"))
    assert said(suspensions.assign(status="confirmed")) == []


def test_the_contest_names_its_dividends_and_hides_an_earlier_versions_p_values():
    scores, forecasts = run_contest(reader_of(**economy() | dividends()), 12)
    blocks = contest.build(warehouse_of(forecast_contest=scores, contest_forecasts=forecasts)).blocks
    earlier = warehouse_of(forecast_contest=scores.drop(columns=["margin_p_value", "dividend_series"]))

    assert "implied by the returns of CRSP's index" in blocks[0].text
    assert [block.title for block in blocks if isinstance(block, Comparison)][:2] == [
        "Each forecaster against the historical mean",
        "Each forecaster against the autoregression",
    ]
    assert [type(block) for block in contest.build(earlier).blocks] == [Notice]
