"""A warning names who is at fault, the date, and what to do."""

import json
from datetime import date

import pandas as pd
import pyarrow as pa
import pytest

from cf_assets.checks import checks_for, describe_failures, run_checks
from cf_assets.checks.check import Check, between
from cf_assets.checks.screen import screen
from cf_assets.fitting.model_tables import PARAMETERS
from cf_assets.groups.sources.tables import SOURCE_FRESHNESS
from cf_resources.deliveries.tables import DELIVERY_GATE
from cf_resources.storage.store import CheckOutcome

pytestmark = pytest.mark.xdist_group("checks")


def detail(count, *expectations, finding="{ticker} is wrong", ticker="KO"):
    row = {"ticker": ticker, "day": date(2020, 1, 2), "x": -1234567.891, "y": -0.123456, "year": 2020, "gap": None}
    check = Check("x", "", expectations, blocking=False, finding=finding, remedy="Mend it.")
    rows = [row | {"ticker": f"{ticker}{number}"} for number in range(count)] + [row | {"x": 1.0, "y": 1.0}]
    return screen(check, pa.Table.from_pylist(rows)).detail


def test_numbers_and_dates_are_plain_and_users_text_stays_as_it_is():
    found = detail(1, between("x", 0), finding="{ticker} {day} {x} {y} {y:.0%} {year} {gap:.2f}", ticker="{x}.%s")

    assert found == "{x}.%s0 2020-01-02 -1,234,568 -0.1235 -12% 2020 (none). Mend it."


@pytest.mark.parametrize(
    ("count", "expectations", "rest"),
    [
        (3, [between("x", 0)], "KO2 is wrong."),
        (4, [between("x", 0), between("y", 0)], "And 2 more."),
        (1200, [between("x", 0)], "And 1,198 more."),
        (60, [between("x", 0), between("y", 0)], "And at least 58 more."),
        (9, [between("x", 0, mostly=0.5)], "And 7 more, of 10."),
    ],
)
def test_the_rows_that_are_not_named_are_counted(count, expectations, rest):
    assert detail(count, *expectations) == f"KO0 is wrong. KO1 is wrong. {rest} Mend it."


def test_a_held_delivery_gives_each_finding_and_its_one_remedy_once():
    rules = checks_for(DELIVERY_GATE)[2:4]
    failed = [CheckOutcome(c.name, "", False, True, f"Row {i}. {c.remedy}", f"Row {i}.") for i, c in enumerate(rules)]

    told = describe_failures({DELIVERY_GATE.name: failed})

    assert [told.count(words) for words in ("Row 0.", "Row 1.", "cashflow accept", "warn_only")] == [1, 1, 1, 0]


def test_a_dead_feed_is_named_once_with_its_date_and_age():
    dead = {"table_name": "raw_announcements", "last_date": date(2025, 7, 12), "age_days": 97, "allowed_days": 7}
    dead["checked_on"] = date(2025, 10, 17)
    rows = [dead | {"source": "polygon"}, dead | {"source": "all"}, dead | {"source": "crsp_ciz", "allowed_days": 450}]
    table = pa.Table.from_pylist(rows, SOURCE_FRESHNESS.arrow_schema)

    (failed,) = (each for each in run_checks(SOURCE_FRESHNESS, table, table.column_names) if not each.passed)

    assert failed.detail.startswith(
        "The last announcement from polygon is dated 2025-07-12: 97 days old on 2025-10-17, where the limit is 7."
    )


@pytest.mark.parametrize(("rhat", "ess", "passes"), [(1.2, 30, True), (1.2, 400, False), (1.04, 30, False)])
def test_a_fit_is_judged_by_the_targets_that_it_was_given(rhat, ess, passes):
    row = {"scope": "market", "model": "paid", "parameter": "mu_d", "rhat": 1.05, "ess": 80.0}
    spec = PARAMETERS.part("paid_parameters")
    table = spec.conform(pd.DataFrame([row], columns=spec.column_names))
    settings = json.dumps({"model": {"target_rhat": rhat, "target_ess": ess}})

    (found,) = (c for c in run_checks(spec, table, spec.column_names, settings=settings) if c.name == "converged")

    assert found.passed == passes
    assert passes or "mu_d (market, paid) has R-hat 1.050 and ESS 80" in found.detail


def test_the_run_status_and_report_name_a_dead_feed_and_accept_loose_targets(cashflow, market_files):
    cashflow.configure("[model]\nchains = 2\ntarget_rhat = 3\ntarget_ess = 2\n")

    run = cashflow("run", "--data", market_files, "--as-of", "2026-06-01", "--select", "source_freshness,parameters")
    status = cashflow("status").out

    last = cashflow.query("FROM source_freshness WHERE source = 'crsp_ciz'").iloc[0]
    for text in (run.err, status, cashflow.home.report.read_text()):
        assert f"from crsp_ciz is dated {last.last_date:%Y-%m-%d}: {last.age_days} days old" in text
        assert "cashflow doctor" in text
        assert "its cap" not in text
    assert cashflow.query("FROM parameters").ess.min() < 400
    assert " yes" in status and " NO" not in status
