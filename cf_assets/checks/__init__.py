"""Data checks: Great Expectations suites that run as Dagster asset checks.

A subject's `checks` lists them by table name under `CHECKS`. Every table also gets `schema` and `key`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from textwrap import indent

import pyarrow as pa

from cf_assets.checks.check import Check, expect, not_null
from cf_assets.checks.engine import evaluate
from cf_assets.checks.screen import screen
from cf_assets.checks.wording import explained
from cf_assets.subjects import subject_modules
from cf_resources.storage.database import identifier
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select
from cf_resources.storage.store import CheckOutcome
from cf_resources.tables.schema import TableSpec, to_frame

_SHOWN_LINES = 11


def checks_for(spec: TableSpec) -> list[Check]:
    """A part of a table, such as one model's parameters, gets that table's checks too."""
    key = ", ".join(map(identifier, spec.key))
    return [
        Check(
            "schema",
            "The table has exactly its declared columns.",
            (expect("ExpectTableColumnsToMatchSet", column_set=spec.column_names),),
        ),
        Check(
            "key",
            f"Each row has its own {', '.join(spec.key)}.",
            (*not_null(*spec.key), expect("ExpectColumnValuesToBeInSet", column="copies", value_set=[1])),
            # Repeats and gaps sort first, so that a sample of the keys is enough for the suite.
            view=f"""SELECT {key}, count(*) AS copies FROM checked GROUP BY {key}
                ORDER BY copies > 1 OR {" OR ".join(f"{identifier(k)} IS NULL" for k in spec.key)} DESC LIMIT 1000""",
        ),
        *_suites().get(spec.published_in or "", ()),
        *_suites().get(spec.name, ()),
    ]


def run_checks(
    spec: TableSpec,
    table: pa.Table,
    produced_columns: Sequence[str],
    warn_only: Sequence[str] = (),
    earlier: Sequence[CheckOutcome] = (),
    home: Home | None = None,
) -> list[CheckOutcome]:
    """`warn_only` names checks, as `table.check`, whose failure the user accepts. `earlier` are the last outcomes."""
    schema, *others = checks_for(spec)
    outcomes = [_judged(schema, pa.table([[] for _ in produced_columns], list(produced_columns)), earlier)]
    for check in others if outcomes[0].passed else ():
        accepted = check.name != "key" and f"{spec.name}.{check.name}" in warn_only
        rows = table if check.view == Check.view else select(check.view, {"checked": table})
        outcomes.append(_judged(replace(check, blocking=False) if accepted else check, rows, earlier))
    return outcomes


def _judged(check: Check, rows: pa.Table, earlier: Sequence[CheckOutcome]) -> CheckOutcome:
    """Great Expectations has the say, unless the screen finds no fault or the check was warning already."""
    found = screen(check, rows)
    was_warning = not check.blocking and any(each.name == check.name and not each.passed for each in earlier)
    return explained(check, found if found and (found.passed or was_warning) else evaluate(check, to_frame(rows)))


def describe_failures(failures: Mapping[str, Sequence[CheckOutcome]]) -> str:
    paragraphs = [
        f"Check {table}.{check.name} failed. Expected: {check.description} Found: {check.detail}\n"
        + indent("\n".join(check.offending_rows.splitlines()[:_SHOWN_LINES]), "    ")
        for table, checks in failures.items()
        for check in checks
    ]
    remedy = (
        "Nothing that rests on it was published. Correct the input, or, if the data are right, list the check under "
        "`warn_only` in the [checks] table of cashflow.toml."
    )
    return "\n".join([*paragraphs, remedy])


@cache
def _suites() -> dict[str, list[Check]]:
    found: dict[str, list[Check]] = {}
    for module in subject_modules("checks"):
        for table, checks in module.CHECKS.items():
            found.setdefault(table, []).extend(checks)
    return found
