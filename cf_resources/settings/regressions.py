"""How a regression table is declared, in cashflow.toml and for the papers alike. docs/regressions.md explains it."""

import re
import tomllib
from datetime import date
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from cf_resources.settings.section import Section

Frequency = Literal["daily", "monthly", "quarterly", "annual"]
Lags = Annotated[int, Field(ge=0, le=2000)]

_NAME = "[a-z][a-z0-9_]{0,59}"
_TERM = re.compile(rf"({_NAME})(?:\[t([+-]\d{{1,4}})?\])?")
_STEP = re.compile(
    r"log|log1p|sqrt|square|abs|zero_gaps|change|(change|lag|sum|mean) [1-9]\d{0,3}|times -?\d+(\.\d+)?(e-?\d\d?)?"
)
_RESERVED_IDS = ("pst_", "covid_", "forecast_contest")


class Term(NamedTuple):
    """A variable, so many periods after t."""

    variable: str
    offset: int

    @classmethod
    def parse(cls, text: str) -> "Term":
        match = _TERM.fullmatch(text.replace(" ", ""))
        if match is None:
            raise ValueError(f"{text!r} is not a term. Write a variable's name, alone or as in mu[t-1] or vix[t+1]")
        return cls(match[1], int(match[2] or 0))

    @property
    def time(self) -> str:
        return f"t{self.offset:+d}" if self.offset else "t"

    def __str__(self) -> str:
        return f"{self.variable}[{self.time}]" if self.offset else self.variable


def _name(text: str) -> str:
    if not re.fullmatch(_NAME, text) or text == "constant":
        raise ValueError(f"{text!r} cannot be a name. Use lower-case letters, digits and _, starting with a letter")
    return text


def _step(text: str) -> str:
    if not _STEP.fullmatch(text):
        raise ValueError(
            f"{text!r} is not a step. Use log, log1p, sqrt, square, abs, zero_gaps, change, "
            "or change, lag, sum, mean or times with a number, as in 'mean 5'"
        )
    return text


Name = Annotated[str, AfterValidator(_name)]
TermText = Annotated[str, AfterValidator(lambda text: str(Term.parse(text)))]


class Origin(Section):
    """A column of a warehouse table, narrowed to one row a date."""

    table: str
    column: str
    where: dict[str, str | bool | int | float] = {}
    date_column: str = "date"


class Variable(Origin):
    label: str = ""
    aggregate: Literal["last", "mean", "sum", "compound"] = "last"
    steps: list[Annotated[str, AfterValidator(_step)]] = []
    # What the real-time twin reads in its place. A column of `components` needs none.
    realtime: Origin | None = None
    # What a table says when the column has no figures.
    if_missing: str = ""
    # For a column that is itself a sum or a change over several months. Only `is_predictive` uses it.
    months_covered: int = Field(default=0, ge=0)


class Specification(Section):
    name: str = ""
    panel: str = Field(default="A", min_length=1)
    kind: Literal["regression", "standardized", "encompassing", "each", "correlations"] = "regression"
    y: TermText | None = None
    x: list[TermText] = Field(min_length=1)
    # Only dates that have these terms count, so that columns can share a sample.
    requires: list[TermText] = []
    # Each of these is the table's unless given.
    frequency: Frequency | None = None
    newey_west_lags: Lags | None = None
    start: date | None = None
    end: date | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.y is None) != (self.kind == "correlations"):
            raise ValueError("correlations take only `x`, and every other kind needs a `y`")
        if self.kind in ("correlations", "encompassing") and len(self.x) < 2:
            raise ValueError(f"kind {self.kind!r} needs two terms or more in `x`")
        if len({self.y, *self.x}) <= len(self.x):
            raise ValueError("a term stands twice among `y` and `x`")
        return self

    @property
    def terms(self) -> list[Term]:
        return [Term.parse(text) for text in (self.y, *self.x, *self.requires) if text]

    @property
    def is_pairwise(self) -> bool:
        return self.kind in ("each", "correlations")


class Declaration(Section):
    title: str = ""
    note: str = ""
    frequency: Frequency
    newey_west_lags: Lags = 3
    start: date | None = None
    end: date | None = None
    block_tests: bool = False
    panels: dict[str, str] = {}
    variables: dict[Name, Variable] = {}
    specifications: list[Specification] = Field(min_length=1)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        known = {*self.variables, *declared("variables")}
        for number, given in enumerate(self.specifications, 1):
            for name, _ in given.terms:
                if name not in known:
                    raise ValueError(f"{name!r} is not among the table's `variables` or the built-in ones")
            if (given.start or self.start or date.min) > (given.end or self.end or date.max):
                raise ValueError(f"specification {number} starts after it ends")
            earlier = [other for other in self.specifications[: number - 1] if other.panel == given.panel]
            if any(self.name_of(other) == self.name_of(given) for other in earlier):
                raise ValueError(f"panel {given.panel!r} has two specifications named {self.name_of(given)!r}")
            if any(other.kind != given.kind and (other.is_pairwise or given.is_pairwise) for other in earlier):
                raise ValueError(f"kinds 'each' and 'correlations' need panels of their own, unlike {given.panel!r}")
            if earlier and given.kind == "correlations":
                raise ValueError(f"panel {given.panel!r} has two sets of correlations. Give each its own")
        return self

    def name_of(self, given: Specification) -> str:
        return given.name or f"({[other is given for other in self.specifications].index(True) + 1})"


def _own_id(text: str) -> str:
    if text.startswith(_RESERVED_IDS):
        raise ValueError(f"names that start with {', '.join(_RESERVED_IDS)} are kept for the built-in tables")
    return text


class RegressionSettings(Section):
    market_sources: list[Literal["crsp", "goyal_welch", "french", "shiller"]] = Field(
        default=["crsp", "goyal_welch", "french", "shiller"],
        min_length=1,
        description="The market's returns and dividends come from the first of these that has them.",
    )
    start: date | None = Field(default=None, description="First date of the tables that set no sample of their own.")
    end: date | None = Field(default=None, description="Last date of the tables that set no sample of their own.")
    training_quarters: int = Field(
        default=12, ge=8, description="Published outcomes that a forecaster needs before it enters the contest."
    )
    tables: dict[Annotated[Name, AfterValidator(_own_id)], Declaration] = Field(
        default={}, description="Your own regression tables, by table_id. See docs/regressions.md."
    )


class RegressionTables(Section):
    """Each field is a top-level table of cashflow.toml."""

    regressions: RegressionSettings = RegressionSettings()


@cache
def declared(what: Literal["variables", "papers"]) -> dict[str, Any]:
    """The built-in variables or tables, as they are written."""
    return tomllib.loads((Path(__file__).parent.parent / "regressions" / f"{what}.toml").read_text(encoding="utf-8"))
