"""Keeps an export off the files that the home holds or reads."""

from pathlib import Path

from cf_resources.deliveries.held import LIST_FILE
from cf_resources.errors import SettingsError
from cf_resources.settings import data_paths, load_settings
from cf_resources.storage.home import Home
from cf_resources.tables.corrections import CORRECTIONS_FILE, CORRECTIONS_WORKBOOK
from cf_resources.tables.suspensions import REVIEW_FILE

_USERS_FOLDER = "exports"
# Those at the top of the home that end as an export can.
_OWN_FILES = (CORRECTIONS_FILE, CORRECTIONS_WORKBOOK, REVIEW_FILE, LIST_FILE)


def checked_destination(home: Home, out: Path) -> Path:
    """The file to write, with links followed."""
    target = out.expanduser().resolve()
    if target.is_dir():
        raise SettingsError(f"{out} is a folder. Give --out the name of a file.")
    own = [home.root / name for name in _OWN_FILES]
    own += [folder for folder in home.root.iterdir() if folder.is_dir() and folder.name != _USERS_FOLDER]
    if _is_among(target, own):
        raise SettingsError(
            f"{out} is among the home's own files, which runs read and replace. "
            f"Give --out a place outside the home, or in {home.root / _USERS_FOLDER}."
        )
    if _is_among(target, data_paths(home, load_settings(home))):
        raise SettingsError(f"{out} is among the home's data, so the next run would read it. Give --out another place.")
    return target


def _is_among(target: Path, places: list[Path]) -> bool:
    """Whatever the case, which Windows and macOS ignore."""
    return any(Path(str(target).casefold()).is_relative_to(str(place.resolve()).casefold()) for place in places)
