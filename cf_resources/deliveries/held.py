"""The delivery that is being held: a list for the user to read, and a note from which `cashflow accept` runs again."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from cf_resources.spreadsheets import as_text
from cf_resources.storage.files import remove, write_atomically
from cf_resources.storage.home import Home

LIST_FILE = "held_delivery.csv"
_LISTED = ["rule", "security_id", "ticker", "day", "detail", "weight", "file"]


@dataclass(frozen=True)
class Held:
    job: str
    # The paths given for that run alone: the home remembers them only once a run succeeds.
    data: list[str]
    as_of: str | None
    edition: str
    # By rule, what it found.
    findings: dict[str, str]
    faults: list[list[str]]


def hold(home: Home, held: Held, faults: pd.DataFrame) -> None:
    write_atomically(home.root / LIST_FILE, faults[_LISTED].map(as_text).to_csv(index=False))
    write_atomically(_note(home), json.dumps(asdict(held)))


def release(home: Home) -> None:
    remove(home.root / LIST_FILE)  # first, so that the hold stays whole if a spreadsheet keeps the list open
    remove(_note(home))


def held_delivery(home: Home) -> Held | None:
    """None also if the note is damaged: the next run writes it again."""
    try:
        return Held(**json.loads(_note(home).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def _note(home: Home) -> Path:
    return home.store / "held_delivery.json"
