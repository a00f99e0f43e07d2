"""Readings kept from run to run, under a key of all that a reading depends on."""

import json
import shutil
import sys
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from cf_resources.bundled import code_digest, digest
from cf_resources.errors import InputError
from cf_resources.readers import Reading, read_file
from cf_resources.readers.mappings import mapping_for
from cf_resources.settings import ReadingSettings
from cf_resources.storage.files import checksum, replacing, write_atomically

# What the readers import, directly or not. A test fails if they come to import anything else.
PARSING_CODE = (
    "cf_models.filings",
    "cf_resources.bundled",
    "cf_resources.calendar",
    "cf_resources.edgar.markup",
    "cf_resources.edgar.share_counts",
    "cf_resources.edgar.submissions",
    "cf_resources.edgar.tables",
    "cf_resources.errors",
    "cf_resources.moved",
    "cf_resources.readers",
    "cf_resources.storage.files",
    "cf_resources.tables.baskets",
    "cf_resources.tables.corrections",
    "cf_resources.tables.public",
    "cf_resources.tables.raw",
    "cf_resources.tables.schema",
    "cf_resources.tables.suspensions",
    "cf_resources.tickers",
)
PARSING_LIBRARIES = ("lxml", "numpy", "pandas", "pyarrow", "python_calamine")


class ParsedFiles:
    def __init__(self, folder: Path, settings: ReadingSettings) -> None:
        self._folder = folder
        self._settings = settings
        self._parser = _parser_digest()
        self._used: set[Path] = set()

    def read(self, file: Path, log: Callable[[str], None]) -> tuple[str, Reading]:
        """The file's checksum, and its reading."""
        try:
            sha256 = checksum(file)
        except OSError as error:
            raise InputError(f"{file} cannot be read: {error.strerror}. Check its permissions.") from None
        folder = self._folder / digest([sha256, file.name, repr(mapping_for(file, self._settings)), self._parser])
        self._used.add(folder)
        try:
            about = json.loads((folder / "reading.json").read_text(encoding="utf-8"))
            tables = {name: _read_verified(folder / f"{name}.parquet") for name in about["tables"]}
            return sha256, Reading(about["source"], tables, tuple(about["notes"]))
        except (OSError, ValueError, KeyError):
            log(f"Reading {file}")
        reading = read_file(file, self._settings)
        if checksum(file) != sha256:
            raise InputError(f"{file} changed while it was read. Run again once it is completely written.")
        for name, table in reading.tables.items():
            with replacing(folder / f"{name}.parquet") as scratch:
                pq.write_table(table, scratch, write_page_checksum=True)
        about = {"source": reading.source, "tables": list(reading.tables), "notes": reading.notes}
        write_atomically(folder / "reading.json", json.dumps(about))
        return sha256, reading

    def prune(self) -> None:
        """Remove the readings that were not asked for."""
        for folder in set(self._folder.glob("*")) - self._used:
            shutil.rmtree(folder, ignore_errors=True)


def _parser_digest() -> str:
    releases = (str(sys.version_info[:2]), *map(version, PARSING_LIBRARIES))
    return digest([code_digest(*PARSING_CODE), *releases])


def _read_verified(file: Path) -> pa.Table:
    return pq.read_table(file, page_checksum_verification=True)
