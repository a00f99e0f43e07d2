"""Checks as plain data, so that defining them does not import Great Expectations."""

from dataclasses import dataclass
from typing import Any

Expectation = tuple[str, dict[str, Any]]


@dataclass(frozen=True)
class Check:
    name: str
    description: str
    expectations: tuple[Expectation, ...]
    # The rows to check, as a query on `checked`. Its columns are what a failure shows.
    view: str = "FROM checked"
    blocking: bool = True
    # A share of rows says little below this many, and the check then passes.
    min_rows: int = 0
    # What to say of a row at fault, with the view's columns in braces: "{ticker} paid {amount:.2f} on {date}".
    # The view's first rows at fault are named, so order it with the newest or the worst first.
    finding: str = ""
    # What the user should do about a failure, as a sentence.
    remedy: str = ""


def expect(kind: str, **arguments: Any) -> Expectation:
    """`kind` is a class in great_expectations.expectations."""
    return kind, arguments


def between(column: str, low: float | None = None, high: float | None = None, **options: Any) -> Expectation:
    """Nulls pass a range check: add `not_null` where they should not."""
    return expect("ExpectColumnValuesToBeBetween", column=column, min_value=low, max_value=high, **options)


def not_null(*columns: str) -> tuple[Expectation, ...]:
    return tuple(expect("ExpectColumnValuesToNotBeNull", column=column) for column in columns)


def non_empty(description: str, where: str = "true") -> Check:
    rows = expect("ExpectTableRowCountToBeBetween", min_value=1)
    return Check("non_empty", description, (rows,), view=f"FROM checked WHERE {where} LIMIT 1")


def converged(*fit: str) -> Check:
    """The warning on a table of parameters' diagnostics. `fit` are the columns that name a fit."""
    return Check(
        "converged",
        "Every parameter has a rank-normalized R-hat of at most 1.01 and a bulk ESS of at least 400.",
        (*not_null("rhat", "ess"), between("rhat", high=1.01), between("ess", 400)),
        view=f"SELECT {', '.join(fit)}, parameter, rhat, ess FROM checked",
        blocking=False,
    )
