"""Notes of what was written from what, so that it is not written again. Losing one costs only time."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import cache
from pathlib import Path

from cf_resources.bundled import DATA_SUFFIXES, PACKAGES, bundled, digest, package_version, whole_code_digest
from cf_resources.errors import CashflowError
from cf_resources.inputs import correction_files, find_files
from cf_resources.libraries import declared_libraries, library_versions
from cf_resources.live.source import enabled_sources
from cf_resources.settings import Settings, data_paths
from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import Home
from cf_resources.tables.suspensions import REVIEW_FILE

MAIN_JOB, NIGHTLY_JOB = "main", "nightly"


def renew(home: Home, target: Path, sources: Mapping[str, str], write: Callable[[set[str]], object]) -> None:
    """Write `target`, unless it stands untouched since this code wrote it from these `sources`.

    `write` is told which of them the target already holds as they are.
    """

    def lines() -> dict[str, str]:
        return {name: digest([_shipped_digest(), stamp(target), name, source]) for name, source in sources.items()}

    receipt = home.cache / "receipts" / target.name
    noted = receipt.read_bytes().split() if receipt.exists() else []
    unchanged = {name for name, line in lines().items() if line.encode() in noted}
    if unchanged != sources.keys():
        write(unchanged)
        write_atomically(receipt, "\n".join(lines().values()))


def stamp(file: Path) -> str:
    """Changes when the file does, or a log beside it."""
    stats = (each.stat() for each in (file, Path(f"{file}.wal")) if each.exists())
    return " ".join(f"{stat.st_size} {stat.st_mtime_ns}" for stat in stats)


def given_files(home: Home, settings: Settings) -> list[Path]:
    """What the user supplies: data, corrections, reviews, baskets and what-ifs."""
    paths = [*data_paths(home, settings), *correction_files(home), *home.root.glob(REVIEW_FILE)]
    kept = [file for file in _files_in([home.baskets, home.what_ifs]) if not file.name.startswith((".", "~$"))]
    return [*find_files(paths), *sorted(kept)]


def run_inputs(home: Home, settings: Settings, as_of: date | None, today: date) -> str | None:
    """A checksum of all that a run takes from outside its store. None if only the run itself can tell."""
    if enabled_sources(settings):
        return None
    try:
        given = _listing(given_files(home, settings))
    except (CashflowError, OSError):  # the step that reads the files names the cause
        return None
    days = f"{as_of} {today} {date.today()}"
    return digest([_shipped_digest(), repr(settings), days, given])


def record_whole_run(home: Home, job: str, inputs: str) -> None:
    """Call it with the home's lock held, once a whole job has succeeded."""
    write_atomically(_run_receipt(home), _run_state(home, job, inputs))


def has_nothing_to_do(home: Home, job: str, inputs: str | None) -> bool:
    """Whether the last whole run had these inputs, and all that it left is untouched."""
    receipt = _run_receipt(home)
    if inputs is None or not receipt.exists():
        return False
    # A night leaves continued chains, which the main job fits again. The main job leaves a night nothing.
    with home.exclusive():
        return receipt.read_bytes() in {_run_state(home, earlier, inputs) for earlier in {job, MAIN_JOB}}


@cache
def _shipped_digest() -> str:
    """Of the code, with its SQL, its declarations, the report's page and the versions of its libraries."""
    folders = [bundled("sql"), *(Path(__file__).resolve().parents[2] / package for package in PACKAGES)]
    data = sorted(file for folder in folders for file in folder.rglob("*") if file.suffix in DATA_SUFFIXES)
    versions = [package_version(), *library_versions(declared_libraries())]
    return digest([*versions, whole_code_digest(), *(file.read_bytes() for file in data if file.is_file())])


def _run_receipt(home: Home) -> Path:
    return home.cache / "receipts" / "run"


def _run_state(home: Home, job: str, inputs: str) -> bytes:
    left = [*_files_in([home.store, home.tables, home.report.parent, home.demo]), *home.root.glob("warehouse.duckdb*")]
    return digest([job, inputs, _listing(left)]).encode()


def _files_in(folders: Iterable[Path]) -> list[Path]:
    return [file for folder in folders for file in folder.rglob("*") if file.is_file()]


def _listing(files: Iterable[Path]) -> str:
    """A copy or an edit can keep a file's size and modification time, but not its change time."""
    stats = ((file, file.stat()) for file in sorted(files))
    return digest(
        f"{file!r} {stat.st_ino} {stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns}" for file, stat in stats
    )
