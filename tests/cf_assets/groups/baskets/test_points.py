"""Index points on a worked case, and for a real fund."""

import pandas as pd
import pytest

from cf_models.baskets.points import contracts
from cf_resources.calendar import trading_days
from tests.cases import Case, day
from tests.holding_cases import Tables

TODAY, LISTED = "2021-07-09", "2020-06-30"
# At a level of 100 the divisor is 100: a dollar on each of 100 shares is one point.
FUND = [
    {"ticker": "PLAIN", "quantity": 100, "market_value": 4000},
    {"ticker": "SPLITS", "quantity": 10, "market_value": 4000},
    {"ticker": "BOUGHT", "quantity": 1, "market_value": 1000},
    {"ticker": "NOBODY", "quantity": 1, "market_value": 1000},
    {"kind": "cash", "market_value": 500},
]


@pytest.fixture(scope="module")
def market():
    # PLAIN goes ex on the 24th of a quarter's last month, after the futures' expiry.
    case = Case().pay_every("PLAIN", "2016-03-10", 3, [1] * 22).pay("PLAIN", "2020-04-20", 30, kind="special")
    case.pay_every("SPLITS", "2016-01-05", 3, [2] * 19 + [0.5] * 4).split("SPLITS", "2020-09-15", 4)
    case.pay_every("SPLITS", "2018-11-10", 12, [4, 4, 1], kind="special")
    case.pay_every("BOUGHT", "2016-01-12", 3, [1] * 20).firm("BOUGHT", end_date=day("2020-12-15"))
    case.pay_every("LATE", "2016-03-14", 3, [1] * 21).pay_every("MISSED", "2016-02-01", 3, [1] * 21)
    return Tables.of_case(case.price("PLAIN", "2020-05-29", 40), TODAY)


@pytest.fixture(scope="module")
def fund(market):
    return market.holding(FUND, LISTED, level=100)


def by_period(tables, name="index_points"):
    return tables.read(name).set_index("period")


@pytest.mark.xdist_group("points")
class TestWorkedCase:
    def test_finished_periods_have_what_went_ex_and_no_band(self, fund):
        rows = by_period(fund)

        for period, points in {"2020Q1": 1.21, "2020Q4": 1.61, "2021Q2": 1.2, "2020": 5.24}.items():
            assert rows.loc[period, ["paid", "expected", "p05", "p95"]].tolist() == pytest.approx([points] * 4)

    def test_what_an_unknown_holding_paid_is_no_part_of_last_years_income(self, market):
        plain, bought = FUND[0], FUND[2]
        years = [market.holding(lines, LISTED).read("basket_year") for lines in ([plain], [plain, bought], [bought])]

        assert [year.last_year.tolist() for year in years] == [[400], [400], []]

    def test_extras_count_and_specials_are_only_shown(self, fund):
        rows = by_period(fund)

        assert rows.loc["2020Q2", ["expected", "specials"]].tolist() == pytest.approx([1.21, 30])
        assert rows.extras["2020Q4"] == pytest.approx(0.4)
        assert 0 < rows.extras["2021Q4"] < 0.4

    def test_an_open_period_holds_what_is_paid_and_declared(self, fund):
        year = by_period(fund).loc["2021"]

        assert (year.paid, year.declared) == pytest.approx((2.4, 0.2))
        assert year.paid + year.declared <= year.p05 < year.expected < year.p95

    def test_quarters_add_up_to_years_whose_bands_widen(self, fund):
        rows = by_period(fund)
        years, quarters = rows.loc[["2020", "2021", "2022", "2023"]], rows[rows.index.str.contains("Q")]

        assert len(rows) == 20
        assert quarters.expected.groupby(quarters.index.str[:4]).sum().tolist() == pytest.approx(
            years.expected.tolist()
        )
        assert ((years.p95 - years.p05).diff().dropna() > 0).all()

    def test_a_dividend_after_the_third_friday_is_the_next_contracts(self, market):
        plain = market.holding([{"ticker": "PLAIN", "quantity": 1, "market_value": 100}], LISTED, level=100)

        assert by_period(plain).paid[["2021Q2", "2021Q3"]].tolist() == [1, 0]
        assert by_period(plain, "futures_points").paid[["2021Q2", "2021Q3"]].tolist() == [1, 1]

    def test_scaling_makes_up_only_for_holdings_that_are_missing_from_the_period(self, fund):
        rows = by_period(fund).loc[["2020Q1", "2021Q1"]]

        assert rows.unknown_share.tolist() == pytest.approx([0.1, 0.2])
        assert rows.scaled.tolist() == pytest.approx([1.21 / 0.9, 1.2 / 0.8])

    def test_nothing_is_scaled_where_much_is_unknown(self, market):
        assert pd.isna(by_period(market.holding([FUND[0], FUND[2], FUND[3]], LISTED, level=100)).scaled["2021Q1"])

    @pytest.mark.parametrize(("ticker", "payments"), [("LATE", 2), ("MISSED", 1)])
    def test_an_overdue_dividend_may_still_come_but_not_in_the_past(self, market, ticker, payments):
        rows = by_period(market.holding([{"ticker": ticker, "quantity": 1, "market_value": 100}], LISTED, level=100))

        assert rows.loc["2021Q2", ["paid", "expected", "p95"]].tolist() == [0, 0, 0]
        assert payments - 1 < rows.expected["2021Q3"] < payments + 0.1

    def test_an_index_that_pays_nothing_has_no_points(self, market):
        rows = by_period(market.holding(FUND[3:], LISTED, level=100))

        assert (rows[["paid", "expected", "p05", "p95"]] == 0).all(axis=None)

    @pytest.mark.parametrize(
        ("lines", "problem"),
        [
            ([{"ticker": "SPLITS", "quantity": 1}], "are not known"),
            ([{"ticker": "PLAIN", "quantity": 1}], "latest closes are of 2020-05-29"),
            ([{"ticker": "PLAIN", "quantity": -1, "price": 40}], "worth nothing"),
        ],
    )
    def test_a_list_that_cannot_be_valued_says_why_it_has_no_points(self, market, lines, problem):
        tables = market.holding(lines, LISTED, level=100)

        assert problem in tables.read("index_divisors").problem.item()
        assert tables.read("index_points").empty

    def test_a_basket_with_no_level_has_no_points(self, market):
        assert market.holding(FUND, LISTED).read("index_points").empty


def test_a_period_that_began_before_the_files_is_left_out():
    market = Tables.of_case(Case().pay_every("PLAIN", "2020-02-10", 3, [1] * 6), TODAY)

    assert by_period(market.holding(FUND[:1], LISTED, level=100)).index.min() == "2020Q2"


def test_contracts_run_from_expiry_to_expiry_and_end_before_a_holiday():
    rows = contracts(pd.Timestamp("2025-10-15"), trading_days(2024, 2027)).set_index("period").astype(str)

    assert rows.loc["2026Q1"].tolist() == ["2025-12-20", "2026-03-20"]
    assert rows.loc["2026Q2"].tolist() == ["2026-03-21", "2026-06-18"]
    assert rows.loc["2026"].tolist() == ["2025-12-20", "2026-12-18"]


@pytest.mark.xdist_group("real")
def test_a_real_funds_holdings_give_the_points_that_were_paid(real_home, shared_data):
    fund = Tables.of_home(real_home).holding_file(shared_data / "baskets" / "IVV_holdings_2024-12-06.csv", 6090.27)
    holdings = fund.read("basket_holdings").set_index("ticker")
    rows = by_period(fund).loc[["2025Q1", "2025Q2", "2025Q3"]]

    # A separate sum over all the sample's rows gave these.
    assert rows.paid.round(2).tolist() == [18.58, 18.76, 19.09]
    assert rows.specials.sum() == 0
    assert holdings.split_ratio[["FAST", "ORLY", "TSCO", "NVDA", "LEN"]].tolist() == [2, 15, 5, 1, 1]
    assert holdings.status[["O", "AMZN", "BA", "ACN"]].tolist() == [
        "covered",
        "pays_nothing",
        "pays_nothing",
        "unknown",
    ]
