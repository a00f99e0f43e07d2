"""A SQL table is reused while its text and inputs are unchanged, so it may read nothing else."""

import re
from datetime import date, timedelta

import pytest

from cf_resources import reference
from cf_resources.bundled import bundled
from cf_resources.index import build_index, with_reference_tables
from cf_resources.storage.sql import select
from tests.cases import Case

# Only those without parameters, since DuckDB also lists every function that has a form for time zones.
UNSTABLE = "SELECT function_name FROM duckdb_functions() WHERE stability <> 'CONSISTENT' AND len(parameters) = 0"
# What that list lacks: keywords, sampling, and the functions that count from now.
OTHERS = r"current_\w+|localtime\w*|ago|age|using\s+sample|tablesample"


@pytest.fixture(scope="module")
def unstable_in():
    calls = "|".join(select(UNSTABLE, {})[0].to_pylist())
    pattern = re.compile(rf"\b(?:(?:{calls})(?=\s*\()|(?:{OTHERS})\b)", re.IGNORECASE)
    return lambda text: pattern.findall(re.sub(r"'[^']*'|--.*", "", text))


def test_no_file_reads_the_clock_or_a_random_number(unstable_in):
    found = {file.name: unstable_in(file.read_text(encoding="utf-8")) for file in bundled("sql").glob("*/*.sql")}

    assert found
    assert {name: words for name, words in found.items() if words} == {}


@pytest.mark.parametrize(
    "text", ["CURRENT_DATE + 1", "now()", "today()", "localtimestamp", "random ()", "uuid()", "1 FROM t USING SAMPLE 5"]
)
def test_the_search_finds_them(unstable_in, text):
    assert len(unstable_in(f"-- It isn't now().\nSELECT 'random()', {text}")) == 1


def counted(*days_ahead):
    case = Case().pay_every("A", "2019-03-05", 12, [1, 1]).shares("A", "2019-01-02", 1000)
    for days in days_ahead:
        case.shares("A", date.today() + timedelta(days), 1000)
    return case.raw()


@pytest.mark.parametrize(
    ("days_ahead", "reasons"), [((400,), [None]), ((400, 401, 9000), [None, *["dated_in_the_future"] * 2])]
)
def test_a_count_more_than_400_days_ahead_is_set_aside(days_ahead, reasons):
    counts = build_index(counted(*days_ahead), marts=["reported_shares"])["reported_shares"]

    assert counts["reason"].to_pylist() == [None, *reasons]


def test_the_rules_change_only_when_a_count_comes_within_reach(monkeypatch):
    raw = counted(410)

    def rules_after(days):
        class Later(date):
            @classmethod
            def today(cls):
                return date.today() + timedelta(days)

        monkeypatch.setattr(reference, "date", Later)
        return with_reference_tables(raw)["sample_rules"]

    assert rules_after(0) == rules_after(9) != rules_after(10) == rules_after(500)
