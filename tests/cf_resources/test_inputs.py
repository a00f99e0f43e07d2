"""Finding files, and reading each once."""

import shutil
from datetime import date, datetime

import pytest

from cf_resources.calendar import last_closed_day
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home


def test_notes_hidden_files_and_unfinished_downloads_are_no_data(tmp_path):
    for name in ("a.csv", "README.txt", "notes.md", ".hidden.csv", "~$open.xlsx", "b.csv.part"):
        (tmp_path / name).touch()

    assert find_files([tmp_path, tmp_path / "a.csv"]) == [tmp_path / "a.csv"]


def test_linked_folders_are_searched_once(tmp_path):
    data, elsewhere = tmp_path / "data", tmp_path / "elsewhere"
    data.mkdir(), elsewhere.mkdir()
    (elsewhere / "a.csv").touch()
    (data / "link").symlink_to(elsewhere)
    (elsewhere / "loop").symlink_to(data)

    assert find_files([data]) == [elsewhere / "a.csv"]


def test_a_linked_file_keeps_its_name_and_is_read_once(tmp_path):
    data = tmp_path / "data"
    data.mkdir()
    (tmp_path / "9f86d081").touch()  # as DVC and git-annex store files
    (data / "6_Portfolios_2x3_Wout_Div.csv").symlink_to(tmp_path / "9f86d081")

    assert find_files([data, tmp_path / "9f86d081"]) == [data / "6_Portfolios_2x3_Wout_Div.csv"]


def test_only_changed_files_are_parsed_again(market_files, tmp_path):
    data, parsed = shutil.copytree(market_files, tmp_path / "data"), []

    def read():
        parsed.clear()
        return read_inputs(Home(tmp_path / "home"), find_files([data]), ReadingSettings(), log=parsed.append)

    first = read()
    assert len(parsed) == len(find_files([data]))
    assert read() == first
    assert parsed == []

    with (data / "simulated_stkshares.csv").open("a") as shares:
        shares.write("10001,2025-01-31,5\n")
    assert len(read()["raw_shares"]) == len(first["raw_shares"]) + 1
    assert len(parsed) == 1

    next((tmp_path / "home").rglob("raw_announcements.parquet")).write_bytes(b"damaged")
    assert read()["raw_announcements"] == first["raw_announcements"]


@pytest.mark.parametrize(
    ("utc", "closed"), [("2024-07-02T21:59Z", 1), ("2024-07-02T22:00Z", 2), ("2024-07-03T03:00Z", 2)]
)
def test_a_day_closes_in_the_new_york_evening(utc, closed):
    assert last_closed_day(datetime.fromisoformat(utc)) == date(2024, 7, closed)
