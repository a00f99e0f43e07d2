"""The what-ifs of a home: a file each in `what-ifs/`, with whom each line was found to mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from cf_resources.baskets.kept_files import (
    FORMAT,
    file_for,
    named_files,
    problem_of_name,
    read_contents,
    write_contents,
)
from cf_resources.baskets.what_if_reader import LARGEST_CHANGE
from cf_resources.calendar import EARLIEST, LATEST
from cf_resources.errors import HomeError
from cf_resources.storage.files import remove
from cf_resources.storage.home import Home

Kind = Literal["firm", "group", "basket", "industry", "market"]


class Change(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    row: int = Field(ge=0, lt=2**31)
    who: str
    kind: Kind
    security_id: str | None = None
    change: float = Field(ge=-1, le=LARGEST_CHANGE)
    start_date: date | None = Field(None, ge=EARLIEST, lt=LATEST)

    def __str__(self) -> str:
        change = "stop" if self.change == -1 else f"{100 * self.change:+g}%"
        return f"{self.who} {change}" + (f" from {self.start_date}" if self.start_date else "")


class _Contents(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: Literal[1]
    changes: list[Change] = Field(min_length=1)

    @field_validator("changes")
    @classmethod
    def _have_distinct_rows(cls, changes: list[Change]) -> list[Change]:
        if len({change.row for change in changes}) < len(changes):
            raise ValueError("two lines have the same row")
        return changes


@dataclass(frozen=True)
class WhatIf:
    name: str
    changes: Sequence[Change]


@dataclass(frozen=True)
class BrokenWhatIf:
    name: str
    problem: str


def what_if_names(home: Home) -> list[str]:
    return list(named_files(home.what_ifs))


def kept_what_ifs(home: Home) -> list[WhatIf | BrokenWhatIf]:
    files, kept = named_files(home.what_ifs), list[WhatIf | BrokenWhatIf]()
    for name, file in files.items():
        problem = problem_of_name(name, list(files))
        try:
            kept.append(
                BrokenWhatIf(name, problem) if problem else WhatIf(name, read_contents(file, _Contents).changes)
            )
        except HomeError as error:
            kept.append(BrokenWhatIf(name, f"Its file in {home.what_ifs.name}/ {error}."))
    return kept


def keep_what_if(home: Home, what_if: WhatIf) -> None:
    write_contents(
        file_for(home.what_ifs, what_if.name), _Contents.model_validate({"format": FORMAT, "changes": what_if.changes})
    )


def remove_what_if(home: Home, name: str) -> None:
    if name not in (files := named_files(home.what_ifs)):
        kept = f"It has {', '.join(files)}" if files else "It has none: check --home"
        raise HomeError(f"{home.root} has no what-if called {name!r}. {kept}.")
    remove(files[name])
