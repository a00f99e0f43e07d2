"""Publishing, downloading and clearing up where a read-only or open file cannot be replaced or deleted."""

import time

import pandas as pd
import pytest

from cf_resources.deliveries.held import LIST_FILE, Held, held_delivery, hold, release
from cf_resources.demo import write_demo
from cf_resources.errors import HomeError
from cf_resources.live.downloads import Downloads
from cf_resources.settings import DemoSettings
from cf_resources.storage import files
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store
from cf_resources.storage.warehouse import publish
from tests.cf_resources.storage.test_store import save
from tests.support import query
from tests.windows import imitate_windows


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    imitate_windows(monkeypatch)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(files, "_SECONDS_FOR_READERS", 0)


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path)
    save(home, [1, 2])
    return home


def published(home):
    assert home.warehouse.stat().st_mode & 0o222 == 0
    assert list(home.root.glob(files.SCRATCH_PATTERN)) == []
    return query(home.root, "FROM record").x.tolist()


def test_a_second_publication_replaces_the_read_only_warehouse(home):
    save(home, [1, 2, 3])

    assert published(home) == [1, 2, 3]


def test_a_read_only_file_that_a_killed_run_left_is_cleared(home):
    (home.root / ".warehouse.duckdb.0a1b2c3d.partial").touch(0o444)

    save(home, [1, 2, 3])

    assert published(home) == [1, 2, 3]


def test_a_reader_that_soon_closes_is_waited_for(home, monkeypatch):
    with home.warehouse.open("rb") as reader:
        monkeypatch.setattr(time, "sleep", lambda _: reader.close())
        save(home, [1, 2, 3])

    assert published(home) == [1, 2, 3]


def test_a_reader_that_stays_is_named_and_nothing_is_lost(home, impatient):
    with open_warehouse(home), pytest.raises(HomeError, match=r"warehouse\.duckdb.*has it open.*run again"):
        save(home, [1, 2, 3])
    assert published(home) == [1, 2]

    publish(home, Store(home), "next")

    assert published(home) == [1, 2, 3]


def test_an_old_version_that_is_open_is_pruned_by_a_later_run(home):
    old = Store(home).path("record")
    with old.open("rb"):
        save(home, [1, 2, 3])
    assert old.exists()

    save(home, [1, 2, 3, 4])

    assert not old.exists()


def test_a_read_only_old_version_is_pruned(home):
    old = Store(home).path("record")
    old.chmod(0o444)

    save(home, [1, 2, 3])

    assert not old.exists()


def test_a_download_is_renewed_while_its_old_version_is_open(tmp_path):
    downloads = Downloads(Home(tmp_path), "example")
    with downloads.batch() as batch:
        batch.save("splits.csv", b"older")

    with downloads.path("splits.csv").open("rb"), downloads.batch() as batch:
        batch.save("splits.csv", b"newer")

    assert [file.read_bytes() for file in downloads.data_files()] == [b"newer"]


def test_a_delivery_stays_held_while_its_list_is_open(home, impatient):
    held = Held("nightly", [], None, "first", {}, [])
    hold(home, held, pd.DataFrame(columns=["rule", "security_id", "ticker", "day", "detail", "weight", "file"]))

    with (home.root / LIST_FILE).open("rb"), pytest.raises(HomeError, match=r"held_delivery\.csv.*has it open"):
        release(home)
    assert held_delivery(home) == held

    release(home)

    assert (held_delivery(home), (home.root / LIST_FILE).exists()) == (None, False)


def test_a_demo_that_could_not_be_cleared_is_cleared_by_the_next_run(tmp_path, impatient):
    folder = write_demo(tmp_path / "demo", DemoSettings(firms=20, first_year=2020))
    left = folder / "of_the_old_demo.csv"
    left.touch(0o444)
    other = DemoSettings(firms=21, first_year=2020)

    with left.open("rb"), pytest.raises(HomeError, match=r"of_the_old_demo\.csv.*has it open"):
        write_demo(folder, other)
    write_demo(folder, other)

    assert not left.exists()


def test_the_run_after_a_blocked_one_publishes_its_night(cashflow, market_files, impatient):
    run = ("run", "--data", market_files, "--select", "*dividend_growth_daily", "--as-of")
    assert cashflow(*run, "2023-03-01").status == 0

    with open_warehouse(cashflow.home):
        blocked = cashflow(*run, "2023-03-08")
    again = cashflow(*run, "2023-03-08")

    assert (blocked.status, again.status) == (1, 0)
    assert "has it open" in blocked.err
    assert "Traceback" not in blocked.err
    assert str(cashflow.query("FROM sample_rules").as_of.item().date()) == "2023-03-08"
