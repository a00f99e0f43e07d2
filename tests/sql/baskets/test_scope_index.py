"""A scope's index is the market's, for its members on their dates."""

import pandas as pd
import pytest

from cf_assets.groups.baskets.tables.scopes import BASKET_HEADLINE, GROWTH, SUSPENDED
from cf_resources.index import for_scopes
from cf_resources.tables.industries import INDUSTRIES, industry_codes
from cf_resources.tables.schema import to_frame
from tests.cases import Case
from tests.scope_cases import codes, stock, with_lists

pytestmark = pytest.mark.xdist_group("scope_index")

SICS = (2080, 3510, 7372, 2834, 6020)
PAYERS = [f"F{number}" for number in range(20)]


def french_five():
    industries = industry_codes().set_index("sic").industry.reindex(range(10_000), fill_value="other")
    runs = industries.reset_index().groupby((industries != industries.shift()).cumsum().to_numpy())
    return [codes(run.industry.iloc[0], run.sic.min(), run.sic.max()) for _, run in runs]


@pytest.fixture(scope="module")
def built():
    """With two classes of one firm, a firm with no code, a REIT, and two suspenders, of which one resumes."""
    case = Case()
    for number, ticker in enumerate(PAYERS):
        case.firm(ticker, sic=SICS[number % 5]).price(ticker, "2019-01-02", 10 + number)
        case.pay_every(ticker, f"2018-01-{10 + number % 7}", 3, [1 + number / 10 + n / 50 for n in range(16)])
    for ticker in ("TWO.A", "TWO.B"):
        case.firm(ticker, firm_id="two").pay_every(ticker, "2018-01-10", 3, [1] * 16)
    case.firm("NONE", sic=None).pay_every("NONE", "2018-01-11", 3, [1] * 16)
    case.firm("GIANT").pay_every("GIANT", "2018-01-11", 3, [100] * 16)
    case.firm("REIT", security_type="reit", sic=6798).pay_every("REIT", "2018-01-11", 3, [1] * 16)
    case.pay_every("STOPS", "2018-02-01", 3, [2] * 9).suspend("STOPS", "2020-03-20")
    case.pay_every("BACK", "2018-02-01", 3, [3] * 9).suspend("BACK", "2020-04-02").pay_every(
        "BACK", "2020-11-02", 3, [3] * 4
    )
    return case.build()


def scoped(built, lists, table=GROWTH):
    tables = with_lists(built, lists).tables
    return to_frame(table.spec.conform(for_scopes(table, tables, tables["scope_members"])))


def of(rows, scope):
    return rows[rows.scope == scope].drop(columns="scope").reset_index(drop=True)


@pytest.mark.parametrize("table", [GROWTH, SUSPENDED], ids=lambda table: table.spec.name)
def test_all_firms_are_the_market_and_frenchs_five_are_the_industries_to_the_last_bit(built, table):
    everyone = list(built["securities"].ticker)
    rows, market = scoped(built, {"all": everyone, "five": french_five()}, table), built[table.spec.name]

    assert len(of(market, "market")) > 300
    for scope, twin in [("all", "market"), ("five", "market"), *((f"five/{name}", name) for name in INDUSTRIES)]:
        pd.testing.assert_frame_equal(of(rows, scope), of(market, twin), check_exact=True)


def test_the_case_has_every_variant_with_zeros_and_rebounds(built):
    assert built["dividend_growth_daily"].variant.nunique() == 6
    assert set(built["suspension_ledger"].entry) >= {"zero", "rebound"}


def test_a_class_counts_only_where_it_is_listed_and_two_are_one_firm(built):
    rows = scoped(built, {"one": ["TWO.A"], "both": ["TWO.A", "TWO.B", "REIT"]}).query("variant == 'announced'")
    one, both = of(rows, "one"), of(rows, "both")

    assert set(one.n_firms) == set(both.n_firms) == {1}
    assert (both.dividends == 2 * one.dividends).all()


def test_a_firm_counts_on_its_dates_alone_and_so_does_its_suspension(built):
    lists = {"mine": ["F5", stock("F1", start="2019-07-01", end="2019-12-31"), stock("STOPS", end="2020-06-30")]}
    rows, stopped = scoped(built, lists), scoped(built, lists, SUSPENDED)
    days = rows.query("variant == 'announced' and date.dt.day == 11").date

    assert days.dt.strftime("%F").tolist() == ["2019-07-11", "2019-10-11"]
    assert rows.query("variant == 'with_suspensions'").n_suspenders.sum() == 1
    assert (f"{stopped.date.min():%F}", f"{stopped.date.max():%F}") == ("2020-03-20", "2020-06-30")


def described(built, lists):
    """Where the market has a headline on one day, and no scope has."""
    day = pd.DataFrame([{"date": pd.Timestamp("2021-06-30"), "scope": "market"}])
    headlines = {
        "headline": BASKET_HEADLINE.conform(day.reindex(columns=BASKET_HEADLINE.column_names)),
        "basket_headline": BASKET_HEADLINE.arrow_schema.empty_table(),
    }
    return with_lists(built, lists, wanted="basket_scopes", more=headlines)


def test_a_headline_needs_eight_payers_and_no_giant_among_them(built):
    lists = {
        "seven": [*PAYERS[:5], "NONE", "TWO.A", "TWO.B", "REIT"],
        "eight": PAYERS[:8],
        "giant": [*PAYERS[:8], "GIANT"],
    }
    lists["left"] = [stock(ticker, end="2021-05-31") for ticker in PAYERS]
    tables = described(built, lists)
    enough = tables["scope_payers"].query("is_enough").groupby("scope").month.max().dt.strftime("%F")
    notes = tables["basket_scopes"].set_index("scope").note

    assert enough.to_dict() == {"eight": "2023-01-01", "left": "2021-05-01"}
    assert "it has 7." in notes["seven"] and "1 of its 9 members: 1 REIT." in notes["seven"]
    assert "one firm pays over three quarters" in notes["giant"]


def test_hindsight_is_flagged_unless_the_list_or_the_codes_are_dated(built):
    lists = {"undated": ["F0"], "dated": ["F0", stock("F1", start="2019-01-01")], "codes": [codes("drink", 2080, 2089)]}
    history = Case().firm("A", security_id="1", start_date=pd.Timestamp("2010-01-04")).pay("A", "2019-01-15", 1).build()

    flags = described(built, lists)["basket_scopes"].set_index("scope").has_hindsight

    assert flags.to_dict() == {"codes": True, "codes/drink": True, "dated": False, "undated": True}
    assert described(history, {"codes": lists["codes"]})["basket_scopes"].has_hindsight.tolist() == [False, False]


def test_a_group_of_unknown_tickers_is_listed_with_no_members(built):
    rows = described(built, {"mine": [stock("F0", "known"), stock("NOPE", "lost")]})["basket_scopes"]

    assert rows.set_index("scope").n_members.to_dict() == {"mine": 1, "mine/known": 1, "mine/lost": 0}
    assert rows.note[2].endswith("One ticker is not in your data.")
