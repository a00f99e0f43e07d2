"""Runs a check through Great Expectations."""

import os
from functools import cache
from typing import Any

import pandas as pd

from cf_assets.checks.check import Check
from cf_assets.checks.wording import OFFENDING_ROWS, Fault, at_fault, worded
from cf_resources.storage.store import CheckOutcome

__all__ = ["OFFENDING_ROWS", "at_fault", "evaluate", "great_expectations", "too_few", "validate", "was_judged"]

_ENGINE = "great_expectations"
_TOO_FEW = "rows to judge."
_OF_NO_ROWS: dict[str, list[Any]] = {}


def evaluate(check: Check, rows: pd.DataFrame) -> CheckOutcome:
    return validate(check, rows)[0]


def validate(check: Check, rows: pd.DataFrame) -> tuple[CheckOutcome, list[dict[str, Any]]]:
    """The outcome, and Great Expectations' own result for each expectation, as JSON."""
    if len(rows) < check.min_rows:
        return too_few(check, len(rows)), []
    read = rows[_columns_read(check, rows)]
    if len(read):
        results = _results(check, read)
    else:  # most layouts' tables are empty and alike, and each validation costs 20 ms
        question = repr([check.expectations, read.dtypes.to_dict()])
        results = _OF_NO_ROWS[question] = _OF_NO_ROWS.get(question) or _results(check, read)
    faults = [_fault(result) for result in results if not result.success]
    outcome = worded(check, _ENGINE, len(rows), faults, lambda positions: rows.loc[positions])
    return outcome, [result.to_json_dict() for result in results]


def too_few(check: Check, rows: int, engine: str = _ENGINE) -> CheckOutcome:
    return CheckOutcome(check.name, check.description, True, check.blocking, f"Only {rows} {_TOO_FEW}", "", engine)


def was_judged(outcome: CheckOutcome) -> bool:
    """With too few rows a check raises no alarm, but neither has it found them sound."""
    return not (outcome.passed and outcome.detail.endswith(_TOO_FEW))


@cache
def great_expectations() -> Any:
    """Imported on first use: it takes seconds, and a run that finds nothing new needs none of it."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx

    return gx


def _results(check: Check, rows: pd.DataFrame) -> list[Any]:
    gx = great_expectations()
    expectations = [getattr(gx.expectations, kind)(**options) for kind, options in check.expectations]
    suite, batch = gx.ExpectationSuite(check.name, expectations), _frames().get_batch({"dataframe": rows})
    shown = {"result_format": "SUMMARY", "partial_unexpected_count": OFFENDING_ROWS}
    return list(batch.validate(suite, result_format=shown).results)


def _columns_read(check: Check, rows: pd.DataFrame) -> list[str]:
    """Great Expectations hashes all that it is given, and the other columns only say which row it is."""
    named = [options.get("column") for _, options in check.expectations]
    return [name for name in rows.columns if name in named or None in named]


def _fault(result: Any) -> Fault:
    found, column = result.result, result.expectation_config.kwargs.get("column")
    if "unexpected_count" in found:
        return Fault(column, found["unexpected_count"], found.get("partial_unexpected_index_list", ()))
    if "observed_value" in found:
        return Fault(column, of_the_table=f"{column or 'The table'} has {found['observed_value']}.")
    return Fault(column, of_the_table=f"The check could not run: {result.exception_info}.")


@cache
def _frames() -> Any:
    gx = great_expectations()
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("tables").add_dataframe_asset("table")
    return asset.add_batch_definition_whole_dataframe("whole")
