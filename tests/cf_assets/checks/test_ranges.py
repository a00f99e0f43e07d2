"""Stated ranges catch what they should, and never trap a home with a bad row in its record."""

from dataclasses import replace
from datetime import date
from math import inf, nan

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from cf_assets import checks
from cf_assets.checks import run_checks
from cf_assets.checks.ranges import Range, Ranges
from cf_resources.tables.schema import TableSpec, columns

SPEC = TableSpec(
    "forecasts",
    "",
    columns("""
        date DATE Day
        growth DOUBLE Growth
        p95 DOUBLE Top of its band
        error DOUBLE A column with no range
        until DATE Last day
    """),
    key=("date",),
)
STATED = Ranges(
    {"growth": Range(-5, 5, usual=(-0.5, 0.5))}, always=["date <= until", "growth <= p95 <= 9 where growth <> 0"]
)


def rows(*changes):
    sound = {"growth": 0.05, "p95": 6.0, "error": None, "until": date(2030, 1, 1)}
    listed = [sound | {"date": date(2024, 1, day)} | change for day, change in enumerate(changes, 1)]
    return pa.Table.from_pylist(listed, SPEC.arrow_schema)


@pytest.fixture
def failures(monkeypatch):
    monkeypatch.setattr(checks, "_ranges", lambda: {SPEC.name: STATED})

    def failed(table, spec=SPEC, recorded=None):
        outcomes = run_checks(spec, table, spec.column_names, recorded=recorded)
        return {each.name: (each.blocking, each.detail) for each in outcomes if not each.passed}

    return failed


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"growth": 6e10}, "growth is 6e+10, and must be from -5 to 5"),
        ({"growth": nan}, "growth is nan"),
        ({"error": -inf}, "error is -inf, and must be finite"),
        ({"p95": 0.01}, "growth <= p95 <= 9 fails, with growth 0.05, p95 0.01"),
        ({"p95": 10.0}, "growth <= p95 <= 9 fails"),
        ({"until": date(2024, 1, 1)}, "date <= until fails, with date 2024-01-02, until 2024-01-01"),
    ],
)
def test_an_impossible_value_blocks_and_is_named(failures, change, words):
    blocking, detail = failures(rows({}, change))["ranges"]

    assert blocking
    assert detail.startswith(f"For date 2024-01-02: {words}")


def test_nulls_rounding_and_rows_outside_a_condition_pass(failures):
    assert not failures(rows({"growth": None}, {"growth": 0.5 + 1e-12, "p95": 0.5}, {"growth": 0.0, "p95": -1.0}))


def test_an_implausible_value_warns_with_the_newest_first(failures):
    ((name, (blocking, detail)),) = failures(rows(*[{"growth": -0.66}] * 5)).items()

    assert (name, blocking) == ("plausible", False)
    assert detail.startswith("For date 2024-01-05: growth is -0.66, and should be from -0.5 to 0.5.")
    assert "And 3 more." in detail


def test_only_a_new_row_of_a_record_blocks(failures, tmp_path):
    record, bad, file = replace(SPEC, append_only=True), {"growth": -66.0}, tmp_path / "record.parquet"
    pq.write_table(rows({}, bad).drop_columns("error"), file)

    blocking, detail = failures(rows({}, bad, {}), record, file)["ranges"]
    assert not blocking
    assert "cashflow restate" in detail
    blocking, detail = failures(rows({}, bad, bad), record, file)["ranges"]
    assert blocking
    assert "2024-01-03" in detail and "2024-01-02" not in detail
    assert failures(rows({}, bad), SPEC, file)["ranges"][0]


def test_a_column_with_neither_range_nor_rule_is_found():
    assert STATED.unstated(SPEC) == ["error"]
