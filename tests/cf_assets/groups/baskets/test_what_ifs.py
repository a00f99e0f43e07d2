"""What-ifs on a worked case, and from the command line on the demo."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

from cf_assets.groups.baskets.tables.what_ifs import WHAT_IF_LINES, WHAT_IF_RESULTS, WHAT_IFS
from cf_assets.groups.outlook.tables import OUTLOOK_PARTS
from cf_assets.runtime.tables import RECIPES
from cf_models.baskets.what_if import changes
from cf_models.outlook.panel import day_numbers
from cf_models.outlook.scopes import firm_parts, scope_outlooks
from cf_models.outlook.sums import Month
from cf_resources.baskets.what_if_results import INPUTS, BaseCase, worked_out
from cf_resources.baskets.what_ifs import Change, WhatIf
from cf_resources.storage.store import Store
from cf_resources.tables.schema import to_frame
from tests.cases import Case, day
from tests.holding_cases import Tables

TODAY = "2021-07-09"
DAYS = day_numbers(pd.DatetimeIndex([TODAY]))
# At a level of 100 the divisor is 100.
FUND = [
    {"ticker": "BANK", "quantity": 100, "market_value": 4000, "group_name": "Banks"},
    {"ticker": "SPLITS", "quantity": 10, "market_value": 4000, "group_name": "Banks"},
    {"ticker": "REIT", "quantity": 7, "market_value": 1000, "group_name": "Property"},
    {"ticker": "CHIPS", "quantity": -3, "market_value": 1000},
]
OWN = {spec.name for spec in (WHAT_IFS, WHAT_IF_LINES, WHAT_IF_RESULTS)}


class Market:
    def __init__(self):
        case = (
            Case()
            .pay_every("BANK", "2016-03-10", 3, [1] * 22)
            .pay_every("BANK", "2018-11-10", 12, [3] * 3, kind="special")
        )
        case.pay_every("SPLITS", "2016-01-05", 3, [2] * 19 + [0.5] * 4).split("SPLITS", "2020-09-15", 4)
        case.pay_every("REIT", "2016-01-20", 1, [0.2] * 66).firm("REIT", security_type="reit")
        case.pay_every("CHIPS", "2016-01-12", 3, [1] * 22).firm("CHIPS", sic=3674)
        case.pay_every("BOUGHT", "2016-01-12", 3, [1] * 20).firm("BOUGHT", end_date=day("2020-12-15"))
        market = Tables.of_case(case, TODAY)
        self.chances = market.learned(TODAY)
        market.given["outlook_parts"] = OUTLOOK_PARTS.conform(firm_parts(self.chances, DAYS))
        self.tables = market.holding(FUND, "2020-06-30", level=100)
        self.base = BaseCase({name: self.tables.read_arrow(name) for name in INPUTS})

    def under(self, *lines):
        """Each line has its kind, who, the change, and perhaps a day."""
        changes = [
            Change(row=row, kind=kind, who=who, security_id=who, change=change, start_date=next(iter(start), None))
            for row, (kind, who, change, *start) in enumerate(lines, 1)
        ]
        return worked_out(WhatIf("test", changes), self.base)

    def results(self, *lines):
        rows = to_frame(WHAT_IF_RESULTS.conform(self.under(*lines).results))
        return rows.set_index(["measure", "scope", "period"]).sort_index()

    def income_of(self, ticker, first, last):
        rows = self.tables.read("income_calendar").query("ticker == @ticker and status == 'expected'")
        return rows.expected_cash[rows.pay_date.between(first, last)].sum()


@pytest.fixture(scope="module")
def market():
    return Market()


@pytest.mark.xdist_group("what_ifs")
class TestWorkedCase:
    def test_no_change_gives_the_published_base_exactly(self, market):
        rows, read = market.results(("market", "market", 0), ("firm", "BANK", 0)), market.tables.read
        outlook = scope_outlooks(market.chances, DAYS).set_index(["scope", "horizon"]).growth

        assert (rows.value == rows.base).all()
        assert rows.base["income", "mine"].to_dict() == read("basket_income").set_index("period").expected.to_dict() | {
            "next twelve months": read("basket_year").expected.item()
        }
        assert rows.base["points", "mine", "2022"] == read("index_points").set_index("period").expected["2022"]
        assert rows.base["growth"][outlook.index].tolist() == outlook.tolist()

    def test_when_all_stop_only_what_is_declared_is_left(self, market):
        rows, read = market.results(("market", "market", -1)).value, market.tables.read
        income = read("basket_income").set_index("period").declared

        assert income["2021"] > 0 and rows["income", "mine"][income.index].tolist() == pytest.approx(income.tolist())
        assert rows["income", "mine", "2022"] == 0
        for measure, table in {"points": "index_points", "futures_points": "futures_points"}.items():
            points = read(table).set_index("period").loc[rows[measure, "mine"].index]
            assert rows[measure, "mine"].tolist() == pytest.approx((points.paid + points.declared).tolist())

    def test_a_firms_own_line_beats_its_groups_which_beats_the_markets(self, market):
        lines = ("firm", "SPLITS", 0.1), ("group", "mine/Banks", -0.3), ("market", "market", -0.5)
        row = market.results(*lines).loc["income", "mine", "2022"]
        moves = {"SPLITS": 0.1, "BANK": -0.3, "REIT": -0.5, "CHIPS": -0.5}

        assert row.value - row.base == pytest.approx(
            sum(change * market.income_of(ticker, "2022-01-01", "2022-12-31") for ticker, change in moves.items())
        )

    def test_a_line_that_a_narrower_one_overrules_counts_no_payer(self, market):
        lines = market.under(("firm", "BANK", 0), ("firm", "SPLITS", 0), ("group", "mine/Banks", -0.3)).lines

        assert lines.n_payers.tolist() == [1, 1, 0]

    def test_a_later_line_ends_a_pause(self, market):
        rows = market.results(("firm", "BANK", 0, date(2023, 1, 1)), ("firm", "BANK", -1, date(2022, 1, 1)))
        lost = (rows.base - rows.value)["points", "mine"]
        payments = market.tables.read("security_payments").query("security_id == 'BANK' and ex_date.dt.year == 2022")

        assert lost[["2021", "2022", "2023"]].tolist() == pytest.approx([0, payments.expected_amount.sum(), 0])

    def test_growth_is_that_of_the_outlook_itself_with_those_payments_cut(self, market):
        month = Month(market.chances, DAYS)
        securities = month.panel.securities[month.panel.firm[month.upcoming.row]]
        month.expected.amount[:, securities.isin(["BANK", "SPLITS"])] *= 0.7
        now, quarter, year = (month.totals(months_on).dividends[0] @ month.has_base for months_on in (0, 3, 12))

        rows = market.results(("group", "mine/Banks", -0.3), ("firm", "REIT", -1)).loc["growth"]

        assert rows.value["market"].tolist() == pytest.approx(np.log([quarter / now, year / now]), abs=1e-6)
        assert rows.value["mine/Banks", "year"] < rows.value["market", "year"] < rows.base["market", "year"] - 0.1
        assert (rows.value["hitech"] == rows.base["hitech"]).all()

    @pytest.mark.parametrize(
        ("lacking", "measures"),
        [
            (INPUTS[INPUTS.index("scope_members") :], {"growth"}),
            (["outlook_parts"], {"income", "points", "futures_points"}),
            ([*INPUTS[INPUTS.index("scope_members") :], "outlook_parts"], set()),
        ],
        ids=["no baskets", "no share counts", "neither"],
    )
    def test_a_home_gives_what_it_can(self, market, lacking, measures):
        base = BaseCase({name: market.tables.read_arrow(name)[: 0 if name in lacking else None] for name in INPUTS})
        stop = WhatIf("test", [Change(row=1, kind="firm", who="BANK", security_id="BANK", change=-1)])

        assert set(worked_out(stop, base).results.measure) == measures

    def test_with_no_outlook_it_is_left_out(self, market):
        base = BaseCase({name: market.tables.read_arrow(name)[:0] for name in INPUTS})
        stop = WhatIf("test", [Change(row=1, kind="market", who="market", change=-1)])

        assert (
            "no outlook"
            in WHAT_IFS.conform(worked_out(stop, base).about.reindex(columns=WHAT_IFS.column_names))["problem"][
                0
            ].as_py()
        )

    def test_a_name_that_is_gone_leaves_it_out_but_a_merger_does_not(self, market):
        for kind, who in (("group", "gone/Banks"), ("firm", "NOBODY")):
            about, _, results = market.under(("firm", "BANK", -1), (kind, who, -1))
            assert f"row 2, the {kind} {who}" in about.problem.item() and results.empty

        about, lines, results = market.under(("firm", "BANK", -1), ("firm", "BOUGHT", -1))
        assert (lines.n_payers.tolist(), about.n_payers.item()) == ([1, 0], 1) and len(results)


def test_the_smaller_of_two_groups_holds_whatever_their_order():
    payments = pd.DataFrame({"security_id": [*"AB"], "ex_date": pd.Timestamp("2022-01-03")})
    reached = pd.DataFrame({"row": [1, 2, 2], "security_id": [*"AAB"], "change": [-0.3, -0.5, -0.5]})

    assert changes(payments, reached.assign(kind="group", start_date=pd.NaT)).tolist() == [-0.3, -0.5]


def test_no_table_is_built_from_a_what_if():
    import cf_assets.definitions  # noqa: F401  (fills RECIPES)

    assert RECIPES.keys() > OWN
    assert [name for name, recipe in RECIPES.items() if OWN & set(recipe.inputs)] == []


@pytest.mark.xdist_group("demo")
def test_adding_one_prints_it_and_changes_no_other_table_even_beside_a_broken_one(demo_home, cashflow, tmp_path):
    shutil.copytree(demo_home, cashflow.home.root)
    file = tmp_path / "stress.txt"

    def versions():
        return {name: entry.version for name, entry in Store(cashflow.home).entries.items()}

    before = versions()
    file.write_text("hitec -30%")
    refused = cashflow("what-if", "add", file, "--name", "stress")
    assert refused.status == 1 and "row 1" in refused.err and "Did you mean hitech" in refused.err
    assert "has no what-ifs" in cashflow("what-if", "list").out

    file.write_text("hitech -30%\ndemo -10%")
    cashflow.home.what_ifs.mkdir()
    (cashflow.home.what_ifs / "torn.json").write_text("{")
    added = cashflow("what-if", "add", file, "--name", "stress")
    year = cashflow.query("FROM what_if_results WHERE period = 'next twelve months'").iloc[0]

    assert added.status == 0 and "simulated" in added.out
    assert year.value < year.base and f"{year.base:,.2f}" in added.out and f"{year.value:,.2f}" in added.out
    assert {name for name, version in versions().items() if version != before[name]} == OWN
    assert "The what-if torn is left out" in cashflow("status").out
    assert "is damaged" in cashflow("what-if", "list").out

    assert cashflow("what-if", "remove", "stress").status == 0
    assert cashflow.query("FROM what_if_results").empty
