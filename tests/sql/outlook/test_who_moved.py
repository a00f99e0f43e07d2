"""Who moved it, on worked cases and on random scopes and dates. Each firm of the cases has 1,000 shares."""

from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import duckdb
import pandas as pd
import pytest

from cf_assets.report.moves import who_moved_blocks
from cf_resources.index import build_index
from cf_resources.storage.database import in_memory, open_warehouse
from cf_resources.storage.home import Home
from cf_resources.storage.who_moved import PARTS, who_moved, write_macro
from tests.cases import Case, day

ALWAYS = date(1800, 1, 1), date(9999, 12, 31)
TABLES = ("rate_changes", "indicated_dividends_daily", "payer_states")


@pytest.fixture(scope="module")
def tables():
    case = Case().pay_every("STEADY", "2016-01-15", 1, [1] * 72)
    case.pay_every("MOVES", "2016-01-10", 3, [1] * 4 + [1.1] * 4 + [0.5] * 16).firm("MOVES", sic=3674)
    case.pay_every("BUYS", "2016-01-11", 3, [1] * 8 + [1.25] * 16)
    case.shares("BUYS", "2015-01-02", 1000).shares("BUYS", "2017-11-01", 900)
    case.pay_every("STARTS", "2019-07-06", 3, [0.25] * 10)
    case.pay_every("SPUN", "2019-07-08", 3, [0.25] * 10).shares("SPUN", "2019-06-01", 1000)
    case.pay_every("STOPS", "2016-02-10", 3, [2] * 17).suspend("STOPS", "2020-03-16")
    case.pay_every("STOPS", "2021-05-10", 3, [1] * 3)
    case.pay_every("HOLE", "2016-03-01", 3, [1] * 12).pay_every("HOLE", "2019-06-01", 3, [1.1] * 11)
    case.firm("HOLE", start_date=day("2000-01-03"))
    case.pay_every("SPLITS", "2016-01-20", 3, [1] * 8 + [0.5] * 16).split("SPLITS", "2017-12-15", 2)
    case.pay_every("MERGES", "2016-01-12", 3, [1] * 10).firm("MERGES", end_date=day("2018-06-29"))
    case.pay_every("LATE", "2016-01-13", 3, [1] * 16 + [2] * 8).shares("LATE", "2019-12-02", 1000)
    case.pay_every("REIT", "2016-01-14", 3, [1] * 12 + [2] * 12).firm("REIT", security_type="reit")
    case.pay_every("TURNS", "2016-01-18", 3, [1] * 24).firm("TURNS", sic=2834, end_date=day("2018-12-31"))
    case.firm("TURNS", sic=3674, start_date=day("2019-01-01"), end_date=day("2020-12-31"))
    case.firm("TURNS", security_type="reit", start_date=day("2021-01-01"))
    return build_index(case.raw(), marts=TABLES)


@contextmanager
def warehouse_of(tables, members=()):
    with in_memory() as warehouse:
        for name in TABLES:
            warehouse.from_arrow(tables[name]).create(name)
        warehouse.execute("CREATE TABLE scope_members (scope TEXT, security_id TEXT, start_date DATE, end_date DATE)")
        for member in members:
            warehouse.execute("INSERT INTO scope_members VALUES (?, ?, ?, ?)", member)
        warehouse.execute("CREATE TABLE lineage AS SELECT 'rate_changes' AS table_name, table_name AS asset, 1 AS rows")
        write_macro(warehouse)
        yield warehouse


def parts(warehouse, scope, start, end):
    firms = who_moved(warehouse, scope, day(start), day(end)).firms
    return {firm["ticker"]: {part: firm[part] for part in PARTS if firm[part]} for firm in firms}


def test_each_change_has_its_cause(tables):
    with warehouse_of(tables) as warehouse:
        assert parts(warehouse, "market", "2016-12-31", "2021-12-31") == {
            "STEADY": {},
            "MOVES": {"raises": 400, "cuts": -2400},
            "BUYS": {"raises": 900, "share_counts": -400},
            "STARTS": {"starts": 1000},
            "SPUN": {"joined_data": 1000},
            "STOPS": {"stops": -8000, "starts": 4000},
            "HOLE": {"raises": 400},
            "SPLITS": {},
            "MERGES": {"left_data": -4000},
            "LATE": {"joined_data": 8000},
            "TURNS": {"left_data": -4000},
        }


def test_a_withdrawn_suspension_is_a_stop_until_it_is_taken_back(tables):
    with warehouse_of(tables) as warehouse:
        assert parts(warehouse, "market", "2019-01-01", "2019-05-31")["HOLE"] == {"stops": -4000}
        assert parts(warehouse, "market", "2019-05-31", "2019-12-31")["HOLE"] == {"stops": 4000, "raises": 400}


def test_a_payer_with_no_share_count_is_named(tables):
    with warehouse_of(tables) as warehouse:
        assert who_moved(warehouse, "market", day("2018-01-01"), day("2019-01-01")).uncounted == ["LATE"]
        assert who_moved(warehouse, "market", day("2018-01-01"), day("2021-01-01")).uncounted == []


def test_a_change_of_industry_moves_the_firm_and_not_the_market(tables):
    with warehouse_of(tables) as warehouse:
        found = {s: parts(warehouse, s, "2018-06-30", "2019-06-30")["TURNS"] for s in ("health", "hitech", "market")}

    assert found == {"health": {"left_group": -4000}, "hitech": {"joined_group": 4000}, "market": {}}


def test_a_group_counts_only_what_its_members_did_while_they_belonged(tables):
    members = [
        ("g", "MOVES", "2017-01-10", "2017-06-30"),  # joins on the day of its raise
        ("g", "MOVES", "2017-07-01", "2018-01-09"),  # stays on, and leaves the day before its cut
        ("g", "STOPS", "2020-06-30", ALWAYS[1]),
        ("g", "REIT", *ALWAYS),
    ]
    with warehouse_of(tables, members) as warehouse:
        assert parts(warehouse, "g", "2016-12-31", "2021-12-31") == {
            "MOVES": {"joined_group": 4000, "raises": 400, "left_group": -4400},
            "STOPS": {"starts": 4000},
        }


@pytest.mark.parametrize(
    ("arguments", "said"),
    {
        "'nowhere', '2018-01-01', '2019-01-01'": "no scope nowhere",
        "NULL, '2018-01-01', '2019-01-01'": "no scope",
        "'market', '2019-01-01', '2018-01-01'": "the earlier one first",
        "'market', NULL, '2018-01-01'": "two dates",
    }.items(),
)
def test_a_mistake_gives_an_error_and_no_total(tables, arguments, said):
    with warehouse_of(tables) as warehouse, pytest.raises(duckdb.Error, match=said):
        warehouse.execute(f"SELECT sum(change) FROM who_moved({arguments})").fetchall()


def totals_that_add_up(warehouse, scope, start, end):
    rows = warehouse.sql(f"FROM who_moved('{scope}', '{start}', '{end}')").to_arrow_table().to_pylist()
    for firm in rows:
        assert sum(firm[part] for part in PARTS) == firm["change"] == firm["dollars_after"] - firm["dollars_before"]
    return [sum(firm[column] for firm in rows) for column in ("dollars_before", "dollars_after")]


def random_days(random, first, last, count=2):
    return sorted(first + timedelta(random.randrange((last - first).days)) for _ in range(count))


def assert_ties_to_the_daily_rate(warehouse):
    random, query = Random(0), "FROM indicated_dividends_daily"
    scopes = sorted(scope for (scope,) in warehouse.execute(f"SELECT DISTINCT scope {query}").fetchall())
    ((first, last),) = warehouse.execute(f"SELECT min(date) - 30, max(date) + 30 {query}").fetchall()
    rate = f"SELECT coalesce(arg_max(annual_dollars, date), 0)::DECIMAL(38, 2) {query} WHERE scope = ? AND date <= ?"
    for scope in scopes * 4:
        days = random_days(random, first, last)

        assert totals_that_add_up(warehouse, scope, *days) == [
            warehouse.execute(rate, [scope, each]).fetchall()[0][0] for each in days
        ]


def test_the_market_and_the_industries_tie_to_the_daily_rate(tables):
    with warehouse_of(tables) as warehouse:
        assert_ties_to_the_daily_rate(warehouse)


@pytest.mark.xdist_group("real")
def test_the_published_macro_ties_to_the_real_daily_rate(real_home):
    with open_warehouse(Home(real_home)) as warehouse:
        assert_ties_to_the_daily_rate(warehouse)


def test_random_groups_add_up_to_their_members_rates(tables):
    random, span = Random(1), (day("2015-10-01"), day("2022-03-01"))
    states = tables["payer_states"].to_pandas().query("is_past").sort_values("date")
    members = []
    for group in range(15):
        for security in random.sample(sorted(set(states.security_id)), 6):
            a, b, c, d = random_days(random, *span, 4)
            members += [(f"g{group}", security, a, b), (f"g{group}", security, random.choice([b, c]) + timedelta(1), d)]
    members = [member for member in members if member[2] <= member[3]]

    def rate(scope, on):
        held = [security for name, security, start, end in members if name == scope and start <= on <= end]
        known = states[states.security_id.isin(held) & (states.date <= on)].groupby("security_id").tail(1)
        return Decimal(round(known.annual_dollars[known.in_sample].sum()))

    with warehouse_of(tables, members) as warehouse:
        sessions = [d for (d,) in warehouse.execute("SELECT DISTINCT date FROM indicated_dividends_daily").fetchall()]
        for scope in [f"g{group}" for group in range(15)] * 2:
            days = sorted(random.sample(sorted(sessions), 2))

            assert totals_that_add_up(warehouse, scope, *days) == [rate(scope, each) for each in days]


def test_the_report_gives_the_last_twelve_months_of_a_scope_that_has_dollars(tables):
    with warehouse_of(tables, [("back", "STOPS", *ALWAYS), ("reits", "REIT", *ALWAYS)]) as warehouse:
        _, causes, firms, _ = who_moved_blocks(warehouse, "back")

        assert causes.frame.set_index("Cause")["$m a year"][["Starts", "All"]].tolist() == [0.004, 0.004]
        assert pd.isna(causes.frame.Growth).all() and firms.frame.Ticker.tolist() == ["STOPS"]
        assert [*who_moved_blocks(warehouse, "reits"), *who_moved_blocks(warehouse, "nowhere")] == []
