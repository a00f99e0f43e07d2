"""Every result column has a range that can fail, and every warning says what was found and what to do."""

import re
from datetime import date, datetime
from random import Random

import pyarrow as pa
import pytest

import cf_assets.definitions  # noqa: F401  (fills SPECS)
from cf_assets.checks import _ranges, checks_for, ranges_for
from cf_assets.checks.ranges import Ranges
from cf_assets.checks.screen import screen
from cf_assets.checks.wording import Fault, worded
from cf_assets.runtime.tables import SPECS
from cf_assets.runtime.workspace import SUBJECTS
from cf_resources.storage.sql import select
from cf_resources.tables.schema import to_frame

pytestmark = pytest.mark.xdist_group("checks")


# One asset for each table of the warehouse, since a table's parts share its checks unless they have their own.
TABLES = {name if name in _ranges() else spec.published_in or name: spec for name, spec in SPECS.items()}
CHECKS = {f"{name}.{check.name}": (spec, check) for name, spec in TABLES.items() for check in checks_for(spec)}


def fails(spec, ranges, rows):
    table = pa.Table.from_pylist(rows, spec.arrow_schema)
    check = ranges.checks(spec)[-1]
    return not screen(check, select(check.view, {"checked": table})).passed


def test_every_numeric_column_of_a_result_has_a_range_or_a_rule():
    unstated = {
        name: (ranges_for(spec) or Ranges()).unstated(spec)
        for name, spec in SPECS.items()
        if spec.published and SUBJECTS[name].is_result
    }

    assert {name: columns for name, columns in unstated.items() if columns} == {}


@pytest.mark.parametrize("table", sorted(_ranges()))
def test_every_stated_range_can_fail(table):
    spec, ranges = TABLES[table], _ranges()[table]
    floats = {column.name for column in spec.columns if column.type == "DOUBLE"}
    rows = []
    for name, each in ranges.by_column.items():
        assert name in spec.column_names
        if name in floats:
            rows += [{name: float("nan")}] + ([{name: 2 * abs(each.high) + 1}] if (each.high or 1e99) < 1e99 else [])
        if each.low is not None:
            rows.append({name: int(-2 * abs(each.low) - 1) if name not in floats else -2.0 * abs(each.low) - 1})
    check = ranges.checks(spec)[0]

    faults = select(check.view, {"checked": pa.Table.from_pylist(rows, spec.arrow_schema)})

    assert len(faults) == len(rows)


@pytest.mark.parametrize("table", sorted(name for name, each in _ranges().items() if each.always or each.usually))
def test_every_stated_rule_can_fail(table):
    spec, ranges, random = TABLES[table], _ranges()[table], Random(0)
    for rule in (*ranges.always, *ranges.usually):
        choices = {
            "DOUBLE": [-1e6, -0.5, 0.5, 1e6],
            "INTEGER": [-1000, 1, 10**6],
            "BIGINT": [-1000, 1, 10**6],
            "DATE": [date(2000, 1, 3), date(2020, 1, 3)],
            "BOOLEAN": [True, False],
            "VARCHAR": ["other", *re.findall(r"'(\w+)'", rule)],
        }
        rows = [{c.name: random.choice(choices.get(c.type, [None])) for c in spec.columns} for _ in range(200)]

        assert fails(spec, Ranges(always=[rule]), rows), rule


def test_a_growth_of_trillions_of_percent_is_impossible():
    for table, column in {
        "headline": "mu",
        "components": "mu_p95",
        "growth_forecasts": "forecast",
        "dividend_growth_daily": "log_growth",
        "firm_contributions": "log_growth",
    }.items():
        assert fails(TABLES[table], Ranges(_ranges()[table].columns), [{column: 6e10}]), table


def test_a_headline_of_minus_two_thirds_is_implausible():
    assert fails(TABLES["headline"], _ranges()["headline"], [{"scope": "market", "mu": -0.666}])
    assert not fails(TABLES["headline"], _ranges()["headline"], [{"scope": "market", "mu": -0.35}])


def test_every_warning_has_a_finding_and_a_remedy():
    silent = [
        name for name, (_, check) in CHECKS.items() if not check.blocking and not (check.finding and check.remedy)
    ]

    assert silent == []


def test_every_finding_can_be_said_of_its_views_rows():
    def example(kind):
        if pa.types.is_temporal(kind):
            return date(2020, 1, 2) if pa.types.is_date(kind) else datetime(2020, 1, 2, 3)
        return "a/b_c" if pa.types.is_string(kind) else True if pa.types.is_boolean(kind) else 2

    for name, (spec, check) in CHECKS.items():
        if check.finding and check.name not in ("key", "ranges"):
            schema = select(check.view, {"checked": spec.arrow_schema.empty_table()}).schema
            rows = to_frame(pa.Table.from_pylist([{field.name: example(field.type) for field in schema}, {}], schema))

            outcome = worded(check, "arrow", 2, [Fault("x", 2, [0, 1])], rows.take)

            assert "at fault" not in outcome.detail and "{" not in outcome.detail, name
