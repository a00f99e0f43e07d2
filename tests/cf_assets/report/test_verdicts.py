"""The verdicts follow the warehouse's estimates."""

import pytest

from cf_assets.report.papers import PAPERS, verdicts
from cf_assets.report.published import published
from cf_models.returns.simulate import PST_TABLE_5
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home
from tests.partial_warehouse import Assets

on_demo = pytest.mark.xdist_group("demo")


@pytest.fixture(scope="module")
def assets(demo_home):
    return Assets(demo_home)


def outcome(warehouse, paper, claim):
    (found,) = (each for each in verdicts(warehouse, PAPERS[paper])[-1].verdicts if each.claim.startswith(claim))
    return found.outcome


def planted(assets, paper, claim, table, change):
    with assets.only(set(assets.tables) - {"identification"}) as warehouse:
        warehouse.execute(f"CREATE TABLE changed AS FROM {table}; UPDATE changed SET {change}")
        warehouse.register(table, warehouse.sql("FROM changed").to_arrow_table())
        return outcome(warehouse, paper, claim)


@on_demo
@pytest.mark.parametrize(
    ("paper", "claim", "table", "changes"),
    [
        (
            "pst",
            "Jumps are likelier",
            "parameters",
            ["mean = -2, p05 = -3, p95 = -1", "mean = 2, p05 = 1, p95 = 3", "mean = -2, p05 = -5, p95 = 1"],
        ),
        (
            "pst",
            "The VIX is low",
            "regressions",
            ["estimate = -1, p_value = 0.09", "estimate = 1, p_value = 0.09", "estimate = -1, p_value = 0.11"],
        ),
        (
            "covid",
            "They raise its volatility",
            "parameters",
            ["mean = 2, p05 = 1, p95 = 3", "mean = -2, p05 = -3, p95 = -1", "mean = 2, p05 = -1, p95 = 5"],
        ),
        (
            "campbell",
            "The two kinds of news",
            "variance_decomposition",
            [f"estimate = {estimate}, std_error = 0.1" for estimate in (-0.17, 0.17, -0.16)],
        ),
        (
            "gmr",
            "The price-dividend ratio",
            "fractional_orders",
            [f"estimate = {estimate}, std_error = 0.1" for estimate in (0.8, 0.2, 0.6)],
        ),
        (
            "mom",
            "Winners'",
            "momentum_parameters",
            [f"sd = 1, mean = if(portfolio = 'decile_10', {gap}, 0)" for gap in (3, -3, 2)],
        ),
    ],
)
def test_a_claim_holds_reverses_or_is_not_found_as_its_estimate_says(assets, paper, claim, table, changes):
    assert [planted(assets, paper, claim, table, change) for change in changes] == ["Holds", "Reverses", "Not found"]


@on_demo
def test_with_no_estimates_nothing_can_be_tested(assets):
    with assets.only(set()) as warehouse:
        found = [each for paper in PAPERS.values() for each in verdicts(warehouse, paper)[-1].verdicts]

    assert {(each.outcome, each.here, bool(each.remark)) for each in found} == {("Cannot be tested", "", True)}


@pytest.mark.xdist_group("real")
def test_the_real_data_bear_campbell_out_and_not_the_persistence_of_volatility(real_home):
    with open_warehouse(Home(real_home)) as warehouse:
        assert verdicts(warehouse, PAPERS["campbell"])[-1].summary == "Holds: 6"
        assert outcome(warehouse, "pst", "Its volatility persists") == "Not found"


def test_the_papers_table_5_is_the_one_that_simulations_use():
    assert published("components", "returns") == pytest.approx(PST_TABLE_5, rel=1e-4)
