"""What a kept reading depends on."""

import sys
from pathlib import Path

import pytest

import cf_resources
from cf_resources.readers import parsed_files
from cf_resources.readers.parsed_files import PARSING_CODE, PARSING_LIBRARIES, ParsedFiles
from cf_resources.settings import ReadingSettings
from tests.imports import imported_by, is_within

ROOT = Path(cf_resources.__file__).parents[1]


def source_files(module):
    base = ROOT.joinpath(*module.split("."))
    return list(base.rglob("*.py")) if base.is_dir() else [base.with_suffix(".py")]


def test_the_key_covers_all_that_parsing_imports_and_nothing_else():
    found = {name for module in PARSING_CODE for file in source_files(module) for name in imported_by(file)}
    covered = (*PARSING_CODE, *PARSING_LIBRARIES, *sys.stdlib_module_names, "tenacity")  # it only waits for open files

    assert {name for name in found if not any(is_within(name, package) for package in covered)} == {
        "cf_resources.settings.ReadingSettings",  # in the key by itself
        "exchange_calendars",  # for trading_days, which no reader calls
    }
    assert all(any(is_within(name, package) for name in found) for package in PARSING_CODE)


@pytest.mark.parametrize("changed", ["code_digest", "version", "settings", "name", None])
def test_a_file_is_parsed_again_when_anything_in_the_key_changes(tmp_path, monkeypatch, changed):
    file, settings, parsed = tmp_path / "a.csv", ReadingSettings(), []
    file.write_text("date,value\n2020-01-31,1\n")
    ParsedFiles(tmp_path / "kept", settings).read(file, parsed.append)
    if changed == "settings":
        settings = ReadingSettings(decimal="point")
    elif changed == "name":
        file = file.rename(tmp_path / "b.csv")
    elif changed:
        monkeypatch.setattr(parsed_files, changed, lambda *_: "another")
    ParsedFiles(tmp_path / "kept", settings).read(file, parsed.append)

    assert len(parsed) == (2 if changed else 1)
