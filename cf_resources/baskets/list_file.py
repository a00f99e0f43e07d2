"""A basket as a JSON file. Only its normalized lines are kept: no file's name, and no account."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import pyarrow as pa
from pydantic import BaseModel, ConfigDict, Field, model_validator

from cf_resources.baskets.kept_files import FORMAT, read_contents, write_contents
from cf_resources.calendar import EARLIEST, LATEST
from cf_resources.tables.baskets import INDEX_LEVELS, LIMITS, LINES

_Day = Annotated[date, Field(ge=EARLIEST, lt=LATEST)]
_Code = Annotated[int, Field(ge=0, le=9999)]


@dataclass(frozen=True)
class Basket:
    name: str
    source: str
    added_on: date
    lines: pa.Table
    list_date: date | None = None
    index_level: float | None = None
    is_simulated: bool = False


def _within(limits: tuple[float, float]) -> Any:
    return Field(None, ge=limits[0], le=limits[1])


class _Line(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    row: int = Field(ge=0, lt=2**31)
    ticker: str | None = None
    name: str | None = None
    kind: Literal["stock", "cash", "other", "codes"]
    quantity: float | None = _within(LIMITS["quantity"])
    weight: float | None = _within(LIMITS["weight"])
    price: float | None = _within(LIMITS["price"])
    market_value: float | None = _within(LIMITS["market_value"])
    group_name: str | None = None
    start_date: _Day | None = None
    end_date: _Day | None = None
    first_sic: _Code | None = None
    last_sic: _Code | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.kind == "stock" and not self.ticker:
            raise ValueError("a stock has no ticker")
        if self.kind == "codes" and None in (self.first_sic, self.last_sic):
            raise ValueError("a range lacks a code")
        if self.start_date and self.end_date and self.end_date < self.start_date:
            raise ValueError("a line ends before it starts")
        return self


class _Contents(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    format: Literal[1]
    source: str
    added_on: _Day
    list_date: _Day | None = None
    index_level: float | None = _within(INDEX_LEVELS)
    lines: list[_Line] = Field(min_length=1)

    @model_validator(mode="after")
    def _has_distinct_rows(self) -> Self:
        if len({line.row for line in self.lines}) < len(self.lines):
            raise ValueError("two lines have the same row")
        return self


def write_list_file(file: Path, basket: Basket) -> None:
    about = {name: getattr(basket, name) for name in ("source", "added_on", "list_date", "index_level")}
    contents = _Contents.model_validate({"format": FORMAT, "lines": basket.lines.to_pylist(), **about})
    write_contents(file, contents)


def read_list_file(file: Path, name: str) -> Basket:
    """Raises HomeError with what is wrong with the file, as the end of a sentence."""
    stored = read_contents(file, _Contents)
    lines = pa.Table.from_pylist([dict(line) for line in stored.lines], LINES.arrow_schema)
    return Basket(name, stored.source, stored.added_on, lines, stored.list_date, stored.index_level)
