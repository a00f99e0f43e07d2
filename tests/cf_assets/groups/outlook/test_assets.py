"""The outlook, from files to the warehouse, the command line and the report."""

import shutil

import numpy as np
import pandas as pd
import pytest

from benchmarks.outlook import against_published, published_dividends
from benchmarks.realtime import known_between, rewritten
from cf_resources.storage.home import Home
from tests.support import Cashflow, query

FIGURES = (
    "SELECT COLUMNS(lambda c: c NOT IN ('origin', 'definition', 'dated_by')) FROM {} WHERE date <= '{}' ORDER BY ALL"
)
OUTLOOK = ("--select", "*dividend_outlook")


def figures(home, through, table="dividend_outlook"):
    return query(home, FIGURES.format(table, through))


def test_deleting_later_announcements_changes_no_row(market_files, tmp_path, capfd):
    whole, cut, files = Cashflow(tmp_path / "whole", capfd), Cashflow(tmp_path / "cut", capfd), tmp_path / "files"
    shutil.copytree(market_files, files)
    (file,) = (file for file in files.glob("*.csv") if "disdeclaredt" in file.read_text().partition("\n")[0].lower())
    rows = pd.read_csv(file, dtype=str).rename(columns=str.lower)
    rows[pd.to_datetime(rows.disdeclaredt.fillna(rows.disexdt)) <= "2022-08-17"].to_csv(file, index=False)

    whole("run", "--data", market_files, *OUTLOOK)
    cut("run", "--data", files, *OUTLOOK)

    kept = figures(cut.home.root, "2099-01-01")
    assert pd.Timestamp("2022-08-10") < kept.date.max() <= pd.Timestamp("2022-08-17")
    pd.testing.assert_frame_equal(kept, figures(whole.home.root, kept.date.max().date()), check_exact=True)


@pytest.mark.xdist_group("real")
def test_deleting_later_real_announcements_changes_no_row(real_home, shared_data, cashflow, tmp_path):
    files = rewritten(shared_data / "sp500", tmp_path / "files", known_between("", "2020-07-22"))

    cashflow("run", "--data", files, *OUTLOOK)

    kept = figures(cashflow.home.root, "2099-01-01")
    assert len(kept) > 20_000
    pd.testing.assert_frame_equal(kept, figures(real_home, "2020-07-22"), check_exact=True)


def test_nights_extend_it_as_a_backfill_would_and_new_settings_rewrite_nothing(cashflow, market_files):
    for night in ("2022-03-30", "2022-03-31", "2022-05-04"):
        cashflow("run", "--data", market_files, "--as-of", night, *OUTLOOK)
    cashflow("run", "--as-of", "2022-05-04", "--select", "restated_outlook")
    said, restated = (figures(cashflow.home.root, "2022-05-04", t) for t in ("dividend_outlook", "restated_outlook"))
    cashflow.configure('preset = "paper"\n' + cashflow.home.settings_file.read_text().replace('preset = "default"', ""))

    later = cashflow("run", "--as-of", "2022-05-06", *OUTLOOK)
    earlier = cashflow("run", "--as-of", "2022-03-31", *OUTLOOK)

    live = cashflow.query("SELECT DISTINCT strftime(date, '%m-%d') AS day FROM dividend_outlook WHERE origin = 'live'")
    pd.testing.assert_frame_equal(said, restated, check_exact=True)
    pd.testing.assert_frame_equal(figures(cashflow.home.root, "2022-05-04"), said, check_exact=True)
    assert sorted(live.day) == ["03-31", "05-04", "05-06"]
    assert "rows up to 2022-05-04 stay as they were said" in later.err
    assert "Outlook on 2022-03-31" in earlier.out


def test_a_home_too_young_for_any_score_still_reports_its_outlook(cashflow, tmp_path):
    data = tmp_path / "data"
    data.mkdir()
    paid = "".join(f"A,{day:%F},1\n" for day in pd.date_range("2019-01-01", periods=6, freq="3MS"))
    (data / "dividends.csv").write_text("ticker,declaration_date,amount\n" + paid)
    (data / "shares.csv").write_text("ticker,date,shares\nA,2018-01-02,1000\n")

    outcome = cashflow("run", "--data", data, *OUTLOOK)

    page = cashflow.home.report.read_text()
    assert outcome.status == 0
    assert "The outlook on 2020-04-01" in page
    assert "How the outlook has fared" not in page
    assert "Reliability of the chances" not in page


@pytest.mark.xdist_group("demo")
def test_every_trading_day_has_rows_and_the_firms_add_up_to_the_last(demo_home):
    days = query(
        demo_home,
        """SELECT count(scope) AS n
        FROM calendar LEFT JOIN (FROM dividend_outlook ANTI JOIN basket_scopes USING (scope)) USING (date)
        WHERE is_trading_day AND date BETWEEN '2015-06-01' AND (SELECT max(date) FROM headline) GROUP BY date""",
    )
    summed = query(
        demo_home,
        """SELECT growth, summed FROM dividend_outlook JOIN (
            SELECT date, horizon, coalesce(industry, 'market') AS scope,
                ln(sum(expected_dividends) / sum(dividends)) AS summed
            FROM firm_growth_outlook WHERE is_counted GROUP BY date, horizon, ROLLUP (industry)
        ) USING (date, scope, horizon)""",
    )

    assert set(days.n) == {12}
    assert len(summed) == 12
    assert list(summed.summed) == pytest.approx(list(summed.growth), abs=1e-7)


@pytest.mark.xdist_group("demo")
def test_the_command_line_and_the_reports_opening_state_it(demo_home):
    year = query(demo_home, "FROM dividend_outlook WHERE scope = 'market' AND horizon = 'year' ORDER BY date").iloc[-1]
    page = Home(demo_home).report.read_text()

    assert (
        f"Outlook on {year.date:%F} (simulated demo market), next year: twelve months' dividends per share "
        f"{year.growth:+.2%} (90% band {year.p05:+.2%} to {year.p95:+.2%}), in dollars {year.dollar_growth:+.2%}"
    ) in (demo_home / "stdout.txt").read_text()
    assert page.index(f"Outlook, next year<strong>{year.growth:+.1%}") < page.index("Firms that moved it")
    assert "Reliability of the chances" in page


@pytest.mark.xdist_group("real")
def test_on_real_data_it_beats_the_simple_forecasts_and_states_amounts_after_splits(real_home, shared_data):
    scores = against_published(real_home, published_dividends(shared_data / "public" / "Data2024.xlsx"))
    scores = scores[scores.part == "all"]
    expected = query(
        real_home,
        """SELECT next.amount / last.amount AS ratio
        FROM firm_outlook AS next
        ASOF JOIN (SELECT security_id, known_on, amount FROM adjusted_payments) AS last
            ON next.security_id = last.security_id AND next.date >= known_on
        WHERE payment = 1 AND ticker IN ('AAPL', 'NVDA', 'WMT', 'AVGO')""",
    )

    assert (scores.outlook < np.minimum(scores["mean"], scores["same as last time"])).all()
    assert scores.covered.between(0.8, 0.97).all()
    assert list(expected.ratio.between(1, 1.3)) == [True] * 4
