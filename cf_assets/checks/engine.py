"""Runs a check through Great Expectations."""

import os
from functools import cache
from typing import Any

import pandas as pd

from cf_assets.checks.check import Check
from cf_resources.storage.store import CheckOutcome

OFFENDING_ROWS = 50


def evaluate(check: Check, rows: pd.DataFrame) -> CheckOutcome:
    if len(rows) < check.min_rows:
        return too_few(check, len(rows))
    gx, frames = _great_expectations()
    suite = gx.ExpectationSuite(
        check.name,
        expectations=[getattr(gx.expectations, kind)(**options) for kind, options in check.expectations],
    )
    validation = frames.get_batch({"dataframe": rows}).validate(
        suite, result_format={"result_format": "SUMMARY", "partial_unexpected_count": OFFENDING_ROWS}
    )
    failed = [result for result in validation.results if not result.success]
    positions = sorted({i for result in failed for i in result.result.get("partial_unexpected_index_list", ())})
    return CheckOutcome(
        check.name,
        check.description,
        passed=not failed,
        blocking=check.blocking,
        detail=" ".join(map(_finding, failed)),
        offending_rows=rows.loc[positions[:OFFENDING_ROWS]].to_csv(index=False) if positions else "",
    )


def too_few(check: Check, rows: int) -> CheckOutcome:
    return CheckOutcome(check.name, check.description, True, check.blocking, f"Only {rows} rows to judge.")


def at_fault(count: int, rows: int, column: str | None) -> str:
    return f"{count:,} of {rows:,} rows at fault in {column}."


def _finding(result: Any) -> str:
    found, column = result.result, result.expectation_config.kwargs.get("column")
    if "unexpected_count" in found:
        return at_fault(found["unexpected_count"], found["element_count"], column)
    if "observed_value" in found:
        return f"{column or 'The table'} has {found['observed_value']}."
    return f"The check could not run: {result.exception_info}."


@cache
def _great_expectations() -> tuple[Any, Any]:
    """Imported on first use: it takes seconds, and a run that finds nothing new needs none of it."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("tables").add_dataframe_asset("table")
    return gx, asset.add_batch_definition_whole_dataframe("whole")
