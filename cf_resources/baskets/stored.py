"""A home's lists, one JSON file each. Only the normalized lines are kept: no file's name, and no account."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

import pyarrow as pa
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import Home
from cf_resources.tables.baskets import LINES

_FORMAT = 1


class _Line(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    row: int
    ticker: str | None = None
    name: str | None = None
    kind: Literal["stock", "cash", "other", "codes"]
    quantity: float | None = None
    weight: float | None = None
    price: float | None = None
    market_value: float | None = None
    group_name: str | None = None
    start_date: date | None = None
    end_date: date | None = None
    first_sic: int | None = None
    last_sic: int | None = None


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    format: int
    source: str
    added_on: date
    list_date: date | None = None
    index_level: float | None = Field(None, gt=0)
    lines: list[_Line] = Field(min_length=1)


@dataclass(frozen=True)
class Basket:
    name: str
    source: str
    added_on: date
    lines: pa.Table
    list_date: date | None = None
    index_level: float | None = None
    is_simulated: bool = False


@dataclass(frozen=True)
class BrokenBasket:
    name: str
    problem: str


def keep_basket(home: Home, basket: Basket) -> None:
    stored = _File(
        format=_FORMAT,
        source=basket.source,
        added_on=basket.added_on,
        list_date=basket.list_date,
        index_level=basket.index_level,
        lines=basket.lines.to_pylist(),
    )
    write_atomically(home.baskets / f"{basket.name}.json", stored.model_dump_json(exclude_none=True, indent=1))


def kept_baskets(home: Home) -> list[Basket | BrokenBasket]:
    return [_loaded(file) for file in sorted(home.baskets.glob("[!.]*.json"))]


def _loaded(file: Path) -> Basket | BrokenBasket:
    try:
        stored = _File.model_validate_json(file.read_bytes())
    except (OSError, ValidationError):
        return BrokenBasket(file.stem, f"baskets/{file.name} is damaged. Add the list again, or remove it.")
    lines = pa.Table.from_pylist([line.model_dump() for line in stored.lines], LINES.arrow_schema)
    return Basket(file.stem, stored.source, stored.added_on, lines, stored.list_date, stored.index_level)
