"""Great Expectations judges the raw tables when their rows change, and its pages follow."""

import re
import shutil

import pandas as pd
import pytest

from cf_assets.checks import engine, run_checks
from cf_assets.checks.data_docs import write_data_docs
from cf_resources.inputs import SOURCE_FILES
from cf_resources.readers import raw_table_specs
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store

pytestmark = pytest.mark.xdist_group("checks")

SPLITS = raw_table_specs()["raw_splits"]
MARKUP = "<img src=x onerror=alert(1)> $x {{ 7*7 }}"


def rows_of(spec, **values):
    return spec.conform(pd.DataFrame([dict.fromkeys(spec.column_names) | values]))


def judge(home, spec, rows, version, earlier=(), warn_only=(), simulated=False):
    outcomes = run_checks(spec, rows, spec.column_names, warn_only, earlier, home, version)
    write_data_docs(home, {spec.name: True}, simulated)
    return outcomes


def page(home, table):
    return home.data_docs.with_name(f"{table}.html").read_text()


@pytest.fixture
def validations(monkeypatch):
    """The checks that reach Great Expectations with rows."""
    seen, results = [], engine._results
    monkeypatch.setattr(engine, "_results", lambda check, rows: seen.append(check.name) or results(check, rows))
    return seen


def test_rows_are_judged_again_only_when_they_or_their_checks_change(tmp_path, validations):
    home, rows = Home(tmp_path / "home"), rows_of(SPLITS, file="a.csv", row=2, ratio=2.0)
    first = judge(home, SPLITS, rows, "v1")
    moved = Home(home.root.rename(tmp_path / "moved"))

    assert {outcome.engine for outcome in first} == {"great_expectations"}
    validations.clear()
    assert judge(moved, SPLITS, rows, "v1", first) == first
    assert not validations
    second = judge(moved, SPLITS, rows_of(SPLITS, file="a.csv", row=2, ratio=0.0), "v2", first)
    assert [outcome.name for outcome in second if not outcome.passed] == ["ratio_range"]
    assert "Warning" in moved.data_docs.read_text()
    assert len([file for file in moved.root.rglob("*") if file.is_file()]) == 3


def test_a_failure_that_is_no_longer_accepted_blocks_every_time(tmp_path):
    home, spec = Home(tmp_path), raw_table_specs()["raw_shares"]
    rows = rows_of(spec, file="a.csv", row=2, shares=-1.0)
    accepted = judge(home, spec, rows, "v1", warn_only=["raw_shares.count_range"])

    for _ in range(2):
        assert [each.blocking for each in judge(home, spec, rows, "v1", accepted) if not each.passed] == [True]


def test_users_text_stays_text_and_nothing_is_loaded(tmp_path):
    home = Home(tmp_path)
    rows = rows_of(SOURCE_FILES, file=MARKUP, table_name="raw_splits", notes=f"set aside, as {MARKUP}")
    judge(home, SOURCE_FILES, rows, "v1", simulated=True)

    shown = page(home, "source_files")
    assert "&lt;img src=x onerror=alert(1)&gt; $x {{ 7*7 }}" in shown
    assert "values must not match this regular expression" in shown
    for text in (shown, home.data_docs.read_text()):
        assert not re.search(r"<img|<script|<link|https?:", text)
        assert "simulated" in text


def test_the_pages_follow_a_refusal_its_mending_and_damage(cashflow, market_files, tmp_path, validations):
    data, home = shutil.copytree(market_files, tmp_path / "data"), cashflow.home
    run = ("run", "--data", data, "--select", "raw_shares")
    assert cashflow(*run).status == 0
    assert dict(cashflow.query("SELECT asset, engine FROM checks WHERE name = 'key'").to_numpy()).items() >= {
        ("raw_shares", "great_expectations"),
        ("live_sources", "arrow"),
    }

    extra = data / "market.csv"
    extra.write_text("DlyCalDt,vwretd,vwretx\n2020-01-02,0.01,0.01\n2020-01-03,0.9,0.9\n")
    validations.clear()
    assert "raw_market.decimals" in cashflow(*run).err
    assert "amount_range" not in validations
    assert "raw_market" in Store(home).refused
    assert "decimals: <span class='Failed'>" in page(home, "raw_market")
    assert "raw_announcements.html" in home.data_docs.read_text()

    extra.unlink()
    whole = page(home, "raw_splits")
    home.data_docs.with_name("raw_splits.html").write_text(whole[:500])
    (home.data_docs.parent / "validations" / "raw_shares.json").write_bytes(b"\xff[")
    assert cashflow(*run).status == 0
    assert "'Failed'" not in home.data_docs.read_text()
    assert page(home, "raw_splits") == whole
    assert "raw_shares.html" in home.data_docs.read_text()


def test_a_folder_that_cannot_be_written_does_not_stop_the_run(cashflow, market_files):
    cashflow.configure("")
    cashflow.home.data_docs.parent.write_text("in the way")

    done = cashflow("run", "--data", market_files, "--select", "raw_shares")

    assert done.status == 0
    assert "The Data Docs could not be written" in done.err
