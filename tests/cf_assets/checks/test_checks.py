"""Each check passes on sound tables, and fails on the fault that it is there for."""

from dataclasses import replace
from math import inf, nan

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cf_assets.checks import checks_for, run_checks
from cf_assets.checks.check import Check, expect
from cf_assets.checks.engine import evaluate
from cf_assets.checks.screen import screen
from cf_resources.index import build_index, index_tables
from cf_resources.inputs import SOURCE_FILES, find_files, read_inputs
from cf_resources.readers import raw_table_specs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select
from cf_resources.tables.schema import to_frame

pytestmark = pytest.mark.xdist_group("checks")

SPECS = raw_table_specs() | {"source_files": SOURCE_FILES} | {name: each.spec for name, each in index_tables().items()}
FAULTS = {
    "raw_announcements.non_empty": "FROM t LIMIT 0",
    "raw_announcements.amount_range": "SELECT * REPLACE (-amount AS amount) FROM t",
    "raw_announcements.date_order": "SELECT * REPLACE (pay_date AS declaration_date) FROM t",
    "raw_securities.non_empty": "FROM t LIMIT 0",
    "raw_securities.date_order": "SELECT * REPLACE (start_date - 1 AS end_date) FROM t",
    "raw_shares.count_range": "SELECT * REPLACE (-shares AS shares) FROM t",
    "raw_splits.ratio_range": "SELECT * REPLACE (0 AS ratio) FROM t",
    "screened_payments.securities_known": "SELECT * REPLACE ('not_a_listed_security' AS reason) FROM t",
    "share_counts.share_changes": "SELECT * REPLACE (if(row = 50, 4, change) AS change) FROM t",
    "dividend_events.non_empty": "SELECT * REPLACE (NULL AS dollars) FROM t",
    "dividend_events.dollar_range": "SELECT * REPLACE (dollars * 1e6 AS dollars) FROM t",
    "dividend_events.not_in_the_future": "SELECT * REPLACE (date + 20000 AS date) FROM t",
    "dividend_events.share_units": "SELECT * REPLACE (base_shares * 1000 ^ (year(date) % 2) AS base_shares) FROM t",
    "dividend_events.listed_size": "SELECT * REPLACE (dollars / 1e6 AS dollars) FROM t",
    "raw_securities.every_date_in_order": "SELECT * REPLACE (if(row = 2, start_date - 1, end_date) AS end_date) FROM t",
    "splits.amounts_move": "SELECT * REPLACE ('restated' AS amount_basis) FROM t",
    "rival_splits.agree": "FROM t UNION ALL BY NAME SELECT 2 AS ratio, false AS is_chosen",
    "source_files.rows_readable": "SELECT * REPLACE ('set aside, as amount is no number: row 7' AS notes) FROM t",
    "event_matches.one_to_one": "SELECT * REPLACE (DATE '2020-01-02' AS prior_date) FROM t",
    "event_matches.match_rate": "SELECT * REPLACE (if(year(date) = 2024, 'no_share_count', reason) AS reason) FROM t",
    "event_matches.match_rate_each_year": "SELECT * REPLACE (if(year(date) = 2022, 'x', reason) AS reason) FROM t",
    "dividend_growth_daily.key": "FROM t UNION ALL (FROM t LIMIT 1)",
    "dividend_growth_daily.non_empty": "FROM t LIMIT 0",
    "dividend_growth_daily.value_range": "SELECT * REPLACE (NULL::DOUBLE AS log_growth) FROM t",
    "dividend_growth_daily.recent_counts": "FROM t WHERE date NOT BETWEEN '2024-08-01' AND '2024-12-01'",
    "dividend_growth_daily.daily_counts": "FROM t WHERE date NOT BETWEEN '2023-02-01' AND '2023-05-31'",
}


def as_if_screened(check, rows):
    return replace(evaluate(check, to_frame(rows)), engine="arrow")


@pytest.fixture(scope="module")
def tables(market_files, tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("checks"))
    return build_index(read_inputs(home, find_files([market_files]), ReadingSettings()))


@pytest.mark.parametrize("name", FAULTS)
def test_a_check_fails_on_its_fault_only(tables, name):
    table, check_name = name.split(".")
    (check,) = (check for check in checks_for(SPECS[table]) if check.name == check_name)
    sound, faulty = (
        evaluate(check, to_frame(select(check.view, {"checked": rows})))
        for rows in (tables[table], select(FAULTS[name], {"t": tables[table]}))
    )

    assert sound.passed
    assert not faulty.passed
    assert "could not run" not in faulty.detail
    assert faulty.offending_rows or check_name == "non_empty"


@pytest.mark.parametrize("name", FAULTS)
def test_the_screen_says_what_great_expectations_would(tables, name):
    table, check_name = name.split(".")
    (check,) = (check for check in checks_for(SPECS[table]) if check.name == check_name)
    sound, faulty = (
        select(check.view, {"checked": rows}) for rows in (tables[table], select(FAULTS[name], {"t": tables[table]}))
    )

    assert screen(check, sound) == as_if_screened(check, sound)
    assert screen(check, faulty) == (None if check_name == "non_empty" else as_if_screened(check, faulty))


@settings(max_examples=40, deadline=None)
@given(
    st.lists(st.sampled_from([None, nan, -inf, -1.0, 0.0, 0.5, 1.0, 2.0, inf]), max_size=8),
    st.sampled_from([1, 0.5]),
    st.booleans(),
)
def test_the_screen_agrees_on_nulls_ends_and_allowances(values, mostly, strict):
    rows = pa.table({"x": pa.array(values, pa.float64())})
    bounds = {"min_value": 0, "max_value": 1, "strict_min": strict, "strict_max": strict}
    for kind, options in (("ExpectColumnValuesToBeBetween", bounds), ("ExpectColumnValuesToNotBeNull", {})):
        check = Check("x", "", (expect(kind, column="x", mostly=mostly, **options),))

        assert screen(check, rows) == as_if_screened(check, rows)


def test_a_missing_column_fails_the_schema_check(tables):
    spec = SPECS["splits"]

    (outcome,) = run_checks(spec, tables["splits"], spec.column_names[1:])

    assert (outcome.name, outcome.passed, outcome.blocking) == ("schema", False, True)


def test_a_user_may_turn_a_blocking_check_into_a_warning(tables):
    spec = SPECS["raw_shares"]
    faulty = select(FAULTS["raw_shares.count_range"], {"t": tables["raw_shares"]})

    outcomes = pd.DataFrame(run_checks(spec, faulty, spec.column_names, warn_only=["raw_shares.count_range"]))

    assert outcomes.query("not passed")[["name", "blocking"]].to_numpy().tolist() == [["count_range", False]]
