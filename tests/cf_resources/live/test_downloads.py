from datetime import date

import pytest

from cf_resources.errors import HomeError
from cf_resources.live.downloads import Downloads
from cf_resources.live.failures import SourceFailure
from cf_resources.live.source import LiveSource
from cf_resources.settings import Settings
from cf_resources.storage.home import Home

SPLIT = b"ticker,date,split_ratio\nAAA,2020-01-02,2\n"
TODAY = date(2024, 5, 1)


@pytest.fixture
def downloads(tmp_path):
    stored = Downloads(Home(tmp_path), "example")
    with stored.batch() as batch:
        batch.save("splits/2020.csv", SPLIT)
        batch.mark("through", "2020")
    return stored


def on_disk(downloads):
    return [file.read_bytes() for file in downloads.folder.rglob("*.csv")]


def refresh(tmp_path, pull):
    return LiveSource("example", "", pull).refresh(Home(tmp_path), Settings(), TODAY)


def test_a_failed_batch_changes_neither_files_nor_watermarks(downloads):
    with pytest.raises(SourceFailure), downloads.batch() as batch:
        batch.save("splits/2020.csv", b"newer")
        batch.save("splits/2021.csv", b"more")
        batch.mark("through", "2021")
        raise SourceFailure("timeout", "no answer")
    assert (on_disk(downloads), downloads.watermark("through")) == ([SPLIT], "2020")


def test_a_name_holds_one_version_and_only_data_reaches_the_readers(downloads):
    with downloads.batch() as batch:
        batch.save("splits/2020.csv", b"newer")
        batch.save("notes.json", b"{}", is_data=False)
    assert [file.read_bytes() for file in downloads.data_files()] == on_disk(downloads) == [b"newer"]
    with downloads.batch() as batch:
        batch.remove("splits/2020.csv")
    assert (downloads.names(), on_disk(downloads)) == (["notes.json"], [])


@pytest.mark.parametrize("name", ["../up.csv", "/root.csv", "a/../../b.csv"])
def test_a_name_stays_inside_the_folder(downloads, name):
    with pytest.raises(SourceFailure, match="name of a download"), downloads.batch() as batch:
        batch.save(name, SPLIT)


def test_a_damaged_file_is_never_read_and_is_downloaded_again(downloads, tmp_path):
    downloads.data_files()[0].write_bytes(SPLIT.replace(b",2\n", b",3\n"))
    with pytest.raises(HomeError, match="damaged"):
        downloads.data_files()

    def pull(pull):
        if pull.downloads.watermark("through") is None:
            with pull.downloads.batch() as batch:
                batch.save("splits/2020.csv", SPLIT)

    assert refresh(tmp_path, pull) is None
    assert downloads.data_files()[0].read_bytes() == SPLIT


def test_what_no_reader_knows_is_not_kept(downloads, tmp_path):
    def pull(pull):
        with pull.downloads.batch() as batch:
            batch.save("splits/2020.csv", b"Sorry, we are closed for maintenance.\n")

    assert refresh(tmp_path, pull).kind == downloads.outcome["status"] == "unreadable"
    assert on_disk(downloads) == [SPLIT]


def test_a_bug_is_recorded_without_the_secret_and_keeps_the_last_success(downloads, tmp_path, monkeypatch):
    monkeypatch.setenv("EXAMPLE_KEY", "hunter2")
    refresh(tmp_path, lambda pull: None)
    refresh(tmp_path, lambda pull: int(pull.secret("EXAMPLE_KEY")))
    outcome = downloads.outcome
    assert (outcome["status"], outcome["current_through"]) == ("unexpected", "2024-05-01")
    assert outcome["detail"].endswith("'[redacted]'")
