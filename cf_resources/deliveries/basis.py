"""What a delivery was read from and with, to tell a user's own change from a vendor's."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from cf_resources.bundled import digest
from cf_resources.live.inventory import unfinished_sources
from cf_resources.live.source import PARTIAL, enabled_sources
from cf_resources.settings import Settings, data_paths
from cf_resources.storage.home import Home
from cf_resources.tables.raw import ANNOUNCEMENTS, SECURITIES, SHARES, SPLITS

_JUDGED_TABLES = [spec.name for spec in (ANNOUNCEMENTS, SECURITIES, SHARES, SPLITS)]
_RULES_OF_READING = {"preset", "reading", "index", "demo"}


@dataclass(frozen=True)
class Basis:
    # By file, its checksum and its number of rows. Under as_of that number is unknown.
    files: dict[str, list]
    # The data paths and download folders that the settings name, and those of them that hold these files.
    places: list[str]
    places_used: list[str]
    partial_downloads: list[str]
    layouts: list[str]
    settings: str
    code: str
    # For each row that the user corrected: its security, its ticker, and the correction.
    corrections: list[list[str]]
    # The versions of the tables that are judged.
    versions: list[str]

    @property
    def edition(self) -> str:
        return digest(sorted(checksum for checksum, _ in self.files.values()))

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    def change_since(self, earlier: "Basis") -> str | None:
        """What the user changed that makes the two deliveries unlike, if anything."""
        is_dropped = not set(earlier.places_used) <= set(self.places)
        is_added = not set(self.places_used) <= set(earlier.places) or not set(self.layouts) <= set(earlier.layouts)
        causes = {
            "the sources were changed": is_dropped or is_added,
            "the last delivery was a partial download": bool(earlier.partial_downloads),
            "the settings were changed": self.settings != earlier.settings,
            "another version of cashflow read the last delivery": self.code != earlier.code,
        }
        return next((cause for cause, holds in causes.items() if holds), None)

    def corrected_since(self, earlier: "Basis") -> set[str]:
        """The securities and tickers whose corrections are no longer the same."""
        changed = set(map(tuple, self.corrections)) ^ set(map(tuple, earlier.corrections))
        return {name for correction in changed for name in correction[:2] if name}

    def files_changed_since(self, earlier: "Basis") -> dict[str, str]:
        """By file, what became of it."""
        changes = {file: "gone" for file in earlier.files if file not in self.files}
        for file, (checksum, rows) in self.files.items():
            if file not in earlier.files:
                changes[file] = "new"
            elif checksum != earlier.files[file][0]:
                were = earlier.files[file][1]
                changes[file] = "changed" if None in (were, rows) else f"{were:,} rows, now {rows:,}"
        return changes


def judged_files(source_files: pd.DataFrame) -> pd.DataFrame:
    return source_files[source_files.table_name.isin(_JUDGED_TABLES)]


def basis_of(
    home: Home,
    settings: Settings,
    source_files: pd.DataFrame,
    live_sources: pd.DataFrame,
    corrections: pd.DataFrame,
    code: str = "",
    versions: Sequence[str] = (),
    as_of: date | None = None,
) -> Basis:
    files = judged_files(source_files)
    by_file = files.groupby("file").agg(sha256=("sha256", "first"), rows=("rows", "sum"))
    downloads = {source.name: f"downloads/{source.name}" for source in enabled_sources(settings)}
    places = [*(_label(home, path) for path in data_paths(home, settings)), *downloads.values()]
    used = [place for place in places if any(Path(file).is_relative_to(place) for file in by_file.index)]
    partial = {*live_sources.source[live_sources.status == PARTIAL], *unfinished_sources(home, settings)}
    lines = corrections[["security_id", "ticker", "record", "date", "action", "changes"]].astype("str").fillna("")
    return Basis(
        files={str(file): [checksum, None if as_of else int(rows)] for file, checksum, rows in by_file.itertuples()},
        places=places,
        places_used=used,
        partial_downloads=sorted(name for name in partial if downloads.get(name) in used),
        layouts=sorted(set(files.source + " " + files.table_name)),
        settings=digest([json.dumps(settings.model_dump(mode="json", include=_RULES_OF_READING))]),
        code=code,
        corrections=lines.to_numpy().tolist(),
        versions=list(versions),
    )


def _label(home: Home, path: Path) -> str:
    """As `source_files` names what lies there."""
    return home.label(path.parent.resolve() / path.name if path.is_file() else path.resolve())
