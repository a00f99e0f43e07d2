"""The chance of a cut, from files to the warehouse and the report."""

import pandas as pd
import pytest

from benchmarks.cut_risk import SAMPLE_PARTS, fitted_priors, scores_by_part
from benchmarks.outlook import without_later_rows
from benchmarks.realtime import run
from cf_assets.groups.outlook.report.scores import risk_scores
from cf_resources.storage.home import Home
from tests.price_cases import times, walk
from tests.support import query

ASSETS = "*cut_risk,*dividend_outlook"


@pytest.fixture(scope="module")
def priced_home(shared_data, tmp_path_factory):
    data = [shared_data / name for name in ("sp500", "suspensions", "prices")]
    return run(tmp_path_factory.mktemp("priced"), data, assets=ASSETS)


def test_ranking_is_scored_within_each_date():
    dates = pd.to_datetime(["2020-03-31", "2020-06-30", "2020-09-30"]).repeat(10)
    scored = pd.DataFrame({"date": dates, "p_cut": [rank / 100 for rank in range(30)], "dividend_yield": 0.03})
    # The riskiest of the first date, the safest of the second, and none of the third.
    found = risk_scores(scored.assign(was_cut=scored.index.isin([9, 10]))).set_index("Ranked by")

    assert list(found["Area under the curve"]) == [0.5, 0.5]
    assert list(found["Cuts in the riskiest tenth"]) == [0.5, 0]


def test_the_run_and_the_report_name_what_the_chances_cannot_be_sure_of(cashflow, tmp_path):
    data = tmp_path / "data"
    data.mkdir()
    paid = [(ticker, day, 0.25) for ticker in "AB" for day in pd.date_range("2016-01-04", periods=17, freq="91D")]
    dividends = pd.DataFrame(
        [*paid, ("LONE", pd.Timestamp("2019-12-02"), 1.5)], columns=["ticker", "ex_date", "amount"]
    )
    dividends.to_csv(data / "dividends.csv", index=False)
    closes = pd.concat({"A": walk(), "B": times(walk(1), 0.5, "2019-11-13"), "LONE": walk(2)}, names=["ticker", "date"])

    def run_with(prices):
        prices.rename("price").to_csv(data / "prices.csv")
        return cashflow("run", "--data", data, "--as-of", "2019-12-31", "--select", "*cut_risk")

    current, page = run_with(closes), cashflow.home.report.read_text()
    stopped = run_with(closes[closes.index.get_level_values("date") < "2019-07"])

    assert "that no file lists: B." in page
    assert "may hold a special: LONE." in page
    assert "prices_go_on" not in current.out + current.err
    assert "Most payers have had no recent price since 2019-07-31" in stopped.out + stopped.err


@pytest.mark.xdist_group("priced")
def test_on_real_prices_it_beats_the_yield_and_knows_a_split_from_distress(priced_home):
    chance, rival = scores_by_part(priced_home, {"all": SAMPLE_PARTS["all"]}).to_dict("records")
    just_split = query(
        priced_home,
        """FROM cut_risk WHERE (ticker, strftime(date, '%Y-%m'))
        IN (('AAPL', '2020-08'), ('NVDA', '2024-06'), ('WMT', '2024-02'), ('UNP', '2014-06'))""",
    )

    assert chance["Area under the curve"] > rival["Area under the curve"] + 0.05
    assert chance["Squared error removed"] > 0.05
    assert list(just_split.p_cut < 0.03) == [True] * 4


@pytest.mark.xdist_group("priced")
def test_deleting_later_real_prices_dividends_and_counts_changes_no_row(priced_home, shared_data, tmp_path):
    cut = run(tmp_path / "home", without_later_rows(shared_data, tmp_path / "files", "2020-06-30"), assets=ASSETS)

    # A ticker's earlier holder gets an id of its own, and loses the name, once the next one shows.
    risks = "(SELECT * EXCLUDE (name) REPLACE (split_part(security_id, '@', 1) AS security_id) FROM cut_risk)"
    for table in (risks, "dividend_outlook"):
        kept, whole = (
            query(home, f"FROM {table} WHERE date <= '2020-06-30' ORDER BY ALL") for home in (cut, priced_home)
        )
        assert kept.date.max() == pd.Timestamp("2020-06-30")
        pd.testing.assert_frame_equal(kept, whole, check_exact=True)


def test_the_priors_are_the_fit_to_the_wide_panel_up_to_2011(shared_data, tmp_path):
    fits = fitted_priors(
        run(tmp_path, [shared_data / "wide"], assets="*regular_dividends,*payer_states,*usable_prices")
    )

    assert list(fits["in use"]) == pytest.approx(list(fits.fitted), abs=0.1)


@pytest.mark.xdist_group("demo")
def test_the_demos_prices_lead_its_cuts_and_the_report_names_the_riskiest(demo_home):
    (scores, _) = scores_by_part(demo_home, {"all": ("2000", "2100")}).to_dict("records")
    riskiest = query(demo_home, "FROM cut_risk WHERE NOT may_be_extra ORDER BY date DESC, p_cut DESC LIMIT 1").iloc[0]
    page = Home(demo_home).report.read_text()
    card = page[page.index('<article id="morning/watch"') :].partition("</article>")[0]

    assert scores["Area under the curve"] > 0.65
    assert all(text in card for text in (riskiest.ticker, f"{riskiest.p_cut:.1%}", "the riskiest tenth were given"))
    assert "Reliability of the chance of a cut" in page


@pytest.mark.xdist_group("real")
def test_without_prices_every_payer_has_a_chance_and_the_report_says_what_it_lacks(real_home):
    latest = query(real_home, "FROM cut_risk QUALIFY date = max(date) OVER ()")

    assert len(latest) > 300
    assert not latest.has_price.any()
    assert "No payer has a recent price" in Home(real_home).report.read_text()
