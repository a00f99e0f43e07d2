"""Checks as plain data, so that defining them does not import Great Expectations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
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
    # For a check whose limits are settings: the check to run, given those that the table was built with.
    for_settings: "Callable[[Mapping[str, Any]], Check] | None" = field(default=None, repr=False, compare=False)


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
    view = f"FROM checked WHERE {where} LIMIT 1"
    return Check("non_empty", description, (rows,), view=view, finding="The table has no such row")


def converged(*fit: str, rhat: float = 1.01, ess: float = 400) -> Check:
    """The warning on a table of parameters' diagnostics. `fit` are the columns that name a fit."""
    names, place = ", ".join(fit), ", ".join(f"{{{name}:words}}" for name in fit)
    return Check(
        "converged",
        f"Every parameter meets the sampler's targets: a rank-normalized R-hat of at most {rhat:g}, and a bulk ESS of "
        f"at least {ess:g}.",
        (*not_null("rhat", "ess"), between("rhat", high=rhat), between("ess", ess)),
        view=f"""SELECT {names}, parameter, rhat, ess FROM checked
            ORDER BY greatest((rhat - 1) / {rhat - 1}, {ess} / ess) DESC NULLS FIRST, {names}, parameter""",
        blocking=False,
        finding=f"{{parameter}} ({place}) has R-hat {{rhat:.3f}} and ESS {{ess:.0f}}",
        remedy=f"The targets are {rhat:g} and {ess:g}. Sample for longer, as the warning on this fit says.",
    )
