"""Data checks: Great Expectations suites that run as Dagster asset checks.

A subject's `checks` lists them by table name under `CHECKS`, and its columns' ranges under `RANGES`. Every table also
gets `schema` and `key`.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from textwrap import indent

import pyarrow as pa

from cf_assets.checks.check import Check, expect, not_null
from cf_assets.checks.data_docs import save_validation, saved_stamp
from cf_assets.checks.engine import evaluate, validate
from cf_assets.checks.ranges import RANGES_CHECK, Ranges
from cf_assets.checks.screen import screen
from cf_assets.subjects import subject_modules
from cf_resources.bundled import code_digest, digest
from cf_resources.deliveries.held import LIST_FILE
from cf_resources.libraries import library_versions
from cf_resources.storage.database import identifier
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select
from cf_resources.storage.store import CheckOutcome
from cf_resources.tables.schema import TableSpec, to_frame

_SHOWN_LINES = 11
_GATE = "delivery_"


def checks_for(spec: TableSpec) -> list[Check]:
    """A part of a table, such as one model's parameters, gets that table's checks unless it has its own."""
    key, ranges = ", ".join(map(identifier, spec.key)), ranges_for(spec)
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
            finding=f"{{copies}} rows have {', '.join(f'{name} {{{name}}}' for name in spec.key)}",
        ),
        *_suites().get(spec.name, _suites().get(spec.published_in or "", ())),
        *(ranges.checks(spec) if ranges else ()),
    ]


def ranges_for(spec: TableSpec) -> Ranges | None:
    return _ranges().get(spec.name) or _ranges().get(spec.published_in or "")


def has_data_docs(spec: TableSpec) -> bool:
    """Whether Great Expectations itself judges the table: those that are read from files, and the delivery gate's."""
    return spec.name == "source_files" or spec.name.startswith(("raw_", _GATE))


def run_checks(
    spec: TableSpec,
    table: pa.Table,
    produced_columns: Sequence[str],
    warn_only: Sequence[str] = (),
    earlier: Sequence[CheckOutcome] = (),
    home: Home | None = None,
    version: str = "",
    recorded: Path | None = None,
    settings: str = "",
) -> list[CheckOutcome]:
    """`warn_only` names checks, as `table.check`, whose failure the user accepts.

    `earlier` are the last outcomes, which stand if the `home` has their validation of this `version` of the rows.
    `recorded` is the file of rows already stored, which count if the table is append-only.
    `settings` are those that the rows were built with, as JSON.
    """
    schema, *others = _as_accepted(spec, warn_only, settings)
    header = pa.table([[] for _ in produced_columns], list(produced_columns))
    if not has_data_docs(spec):
        outcomes = [_screened(schema, header)]
        for check in others if outcomes[0].passed else ():
            outcome = _screened(check, table)
            if check.name == RANGES_CHECK and spec.append_only and recorded and not outcome.passed:
                # A row that is already in the record must not stop the run that would restate it.
                fresh = _screened(check, _not_in(recorded, table))
                outcome = replace(outcome, blocking=False) if fresh.passed else fresh
            outcomes.append(outcome)
        return outcomes
    fits = sorted(produced_columns) == sorted(spec.column_names)
    if home and version and fits and is_validated(home, spec, version, warn_only, earlier):
        return list(earlier)
    judged = [validate(schema, to_frame(header))]
    judged += [validate(check, to_frame(_viewed(check, table))) for check in others if fits]
    outcomes = [outcome for outcome, _ in judged]
    if home:
        save_validation(home, spec.name, _stamp(spec, version, warn_only, outcomes), len(table), judged)
    return outcomes


def is_validated(
    home: Home, spec: TableSpec, version: str, warn_only: Sequence[str], outcomes: Sequence[CheckOutcome]
) -> bool:
    """Whether the Data Docs hold these outcomes, of today's checks on this version of the rows."""
    return saved_stamp(home, spec.name) == _stamp(spec, version, warn_only, outcomes)


def _stamp(spec: TableSpec, version: str, warn_only: Sequence[str], outcomes: Sequence[CheckOutcome]) -> str:
    engine = [code_digest(__name__), *library_versions(["great_expectations"])]
    return digest([version, *engine, repr(_as_accepted(spec, warn_only)), repr(list(outcomes))])


def _as_accepted(spec: TableSpec, warn_only: Sequence[str], settings: str = "") -> list[Check]:
    schema, key, *others = checks_for(spec)
    others = [c.for_settings(json.loads(settings)) if c.for_settings and settings else c for c in others]
    accepted = [replace(c, blocking=False) if f"{spec.name}.{c.name}" in warn_only else c for c in others]
    return [schema, key, *accepted]


def _viewed(check: Check, table: pa.Table) -> pa.Table:
    return table if check.view == Check.view else select(check.view, {"checked": table})


def _screened(check: Check, table: pa.Table) -> CheckOutcome:
    rows = _viewed(check, table)
    return screen(check, rows) or evaluate(check, to_frame(rows))


def _not_in(recorded: Path, table: pa.Table) -> pa.Table:
    """An earlier release may have recorded fewer columns."""
    query = f"""FROM checked EXCEPT SELECT {", ".join(map(identifier, table.column_names))}
        FROM ((FROM checked LIMIT 0) UNION ALL BY NAME FROM recorded)"""
    return select(query, {"checked": table, "recorded": recorded})


def describe_failures(failures: Mapping[str, Sequence[CheckOutcome]]) -> str:
    """What each check found, and then each remedy once."""
    paragraphs, remedies = [], []
    for table, checks in failures.items():
        stated = {check.name: check.remedy for check in _suites().get(table, ())}
        for check in checks:
            remedies.append(stated.get(check.name, ""))
            found = check.detail.removesuffix(remedies[-1]).strip()
            if table.startswith(_GATE):  # whose rows are its findings
                paragraphs.append(f"The delivery is held by the rule {check.name}. {found}")
                continue
            paragraphs.append(f"Check {table}.{check.name} failed. Expected: {check.description} Found: {found}")
            paragraphs.append(indent("\n".join(check.offending_rows.splitlines()[:_SHOWN_LINES]), "    "))
    if any(table.startswith(_GATE) for table in failures):
        remedies.append(
            f'If they are right, run `cashflow accept --reason "..."`. {LIST_FILE} in the home lists each row. The '
            "warehouse is as it was."
        )
    if not all(table.startswith(_GATE) for table in failures):
        remedies.append(
            "Nothing that rests on it was published. Correct the input, or, if the data are right, list the check "
            "under `warn_only` in the [checks] table of cashflow.toml."
        )
    return "\n".join(filter(None, [*paragraphs, *dict.fromkeys(remedies)]))


@cache
def _suites() -> dict[str, list[Check]]:
    found: dict[str, list[Check]] = {}
    for module in subject_modules("checks"):
        for table, checks in getattr(module, "CHECKS", {}).items():
            found.setdefault(table, []).extend(checks)
    return found


@cache
def _ranges() -> dict[str, Ranges]:
    return {
        table: each for module in subject_modules("checks") for table, each in getattr(module, "RANGES", {}).items()
    }
