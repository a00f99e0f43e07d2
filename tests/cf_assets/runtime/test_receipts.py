"""A run is passed over only while all that it would read, and all that the last one left, is untouched."""

import os
from datetime import date, datetime

import pytest

from cf_assets.runtime.receipts import has_nothing_to_do, record_whole_run, run_inputs
from cf_resources.calendar import last_closed_day
from cf_resources.settings import load_settings
from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import Home
from tests.support import Cashflow

DAY = date(2024, 5, 6)
FILES = ("data/a.csv", "store/t/1.parquet", "warehouse.duckdb", "report/index.html", "tables/t.csv")


def inputs(home, as_of=None, today=DAY):
    return run_inputs(home, load_settings(home), as_of, today)


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path)
    for name in FILES:
        write_atomically(tmp_path / name, "1")
    home.settings_file.write_text("data = ['data']\n")
    record_whole_run(home, "nightly", inputs(home))
    assert has_nothing_to_do(home, "nightly", inputs(home))
    return home


@pytest.mark.parametrize("name", FILES)
def test_an_edit_counts_even_if_it_keeps_the_files_size_and_date(home, name):
    file = home.root / name
    before = file.stat()
    while file.stat().st_ctime_ns == before.st_ctime_ns:  # the file system's clock is coarse
        file.write_text("2")
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))

    assert not has_nothing_to_do(home, "nightly", inputs(home))


@pytest.mark.parametrize("name", ["data/b.csv", "corrections.csv", "suspension_review.csv", "warehouse.duckdb.wal"])
def test_a_new_file_counts(home, name):
    (home.root / name).touch()

    assert not has_nothing_to_do(home, "nightly", inputs(home))


@pytest.mark.parametrize("name", FILES)
def test_a_lost_file_counts(home, name):
    (home.root / name).unlink()

    assert not has_nothing_to_do(home, "nightly", inputs(home))


def test_so_do_the_day_the_settings_and_the_job(home):
    assert not has_nothing_to_do(home, "nightly", inputs(home, as_of=DAY))
    assert not has_nothing_to_do(home, "nightly", inputs(home, today=date(2024, 5, 7)))
    assert not has_nothing_to_do(home, "main", inputs(home))
    record_whole_run(home, "main", inputs(home))
    assert has_nothing_to_do(home, "nightly", inputs(home))
    home.settings_file.write_text("data = ['data']\nseed = 2\n")
    assert not has_nothing_to_do(home, "nightly", inputs(home))


def test_a_live_source_is_always_asked(home):
    home.settings_file.write_text("data = ['data']\n[fred]\nenabled = true\n")

    assert inputs(home) is None


@pytest.mark.xdist_group("demo")
def test_a_whole_run_leaves_the_next_nothing_to_do(demo_home, capfd):
    began = datetime.fromtimestamp((demo_home / "dagster" / "dagster.yaml").stat().st_mtime).astimezone()
    if (began.date(), last_closed_day(began)) != (date.today(), last_closed_day()):
        pytest.skip("the day has turned since the demo was built")
    outcome = Cashflow(demo_home, capfd)("update")

    assert outcome.out == (demo_home / "stdout.txt").read_text()
    assert "Nothing is new" in outcome.err
