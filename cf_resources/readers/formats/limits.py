"""How large an input may be. Each limit is checked before the memory that it guards is taken."""

import re
import zipfile
from functools import reduce
from pathlib import Path

from cf_resources.errors import InputError

MAX_BYTES = 8 * 2**30
MAX_CELLS = 10**9
MAX_SHEET_CELLS = 2 * 10**8
# Real tables pack to about a tenth. Below _SMALL_BYTES no ratio does harm.
MAX_EXPANSION = 200
_SMALL_BYTES = 2**28
_LAST_CELL = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')


def check_size(path: Path, unpacked: int) -> None:
    if unpacked > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES >> 30} GiB a file. Split it by year.")
    if unpacked > max(_SMALL_BYTES, MAX_EXPANSION * path.stat().st_size):
        raise InputError(f"{path} unpacks to over {MAX_EXPANSION} times its size. If that is right, unpack it first.")


def check_cells(path: Path, rows: int, columns: int, limit: int = MAX_CELLS) -> None:
    if rows * columns > limit:
        raise InputError(
            f"{path} spans {rows:,} rows by {columns:,} columns, over the limit of {limit:,} cells. "
            "Remove stray cells and columns, or split it by year."
        )


def check_sheets(path: Path, archive: zipfile.ZipFile) -> None:
    """A sheet is loaded as a full rectangle, however few of its cells are filled."""
    for name in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            with archive.open(name) as sheet:
                if last := _LAST_CELL.search(sheet.read(4096)):
                    columns = reduce(lambda count, letter: 26 * count + letter - ord("A") + 1, last[1], 0)
                    check_cells(path, int(last[2]), columns, MAX_SHEET_CELLS)
