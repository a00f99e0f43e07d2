"""Works out the common expectations on Arrow, for the tables that are not left to Great Expectations.

Each of its validations takes tens of milliseconds, and a night has hundreds that find nothing.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cf_assets.checks.check import Check
from cf_assets.checks.engine import too_few
from cf_assets.checks.wording import OFFENDING_ROWS, Fault, worded
from cf_resources.storage.store import CheckOutcome
from cf_resources.tables.schema import to_frame

_ENGINE = "arrow"


class _Unknown(Exception):
    """An expectation, an option or a type that only Great Expectations can judge."""


def screen(check: Check, rows: pa.Table) -> CheckOutcome | None:
    """The outcome that `evaluate` would give, or None if that takes `evaluate` itself."""
    if len(rows) < check.min_rows:
        return too_few(check, len(rows), _ENGINE)
    try:
        faults = [(options.get("column"), _faults(kind, dict(options), rows)) for kind, options in check.expectations]
    except _Unknown:
        return None
    failed = [Fault(column, len(found), found[:OFFENDING_ROWS].tolist()) for column, found in faults if len(found)]
    return worded(check, _ENGINE, len(rows), failed, lambda positions: to_frame(rows.take(positions)))


def _faults(kind: str, options: dict[str, Any], rows: pa.Table) -> np.ndarray:
    """The positions of the rows at fault. None are, if `mostly` allows for them."""
    nothing = np.empty(0, int)
    if kind == "ExpectTableRowCountToBeBetween" and list(options) == ["min_value"]:
        if len(rows) >= options["min_value"]:
            return nothing
    elif kind == "ExpectTableColumnsToMatchSet" and list(options) == ["column_set"]:
        if sorted(rows.column_names) == sorted(options["column_set"]):
            return nothing
    elif kind in _TESTS and options.get("column") in rows.column_names:
        values, mostly = rows[options.pop("column")], options.pop("mostly", 1)
        is_null = pc.is_null(values, nan_is_null=True).to_numpy()
        try:
            is_wrong = _TESTS[kind](values, is_null, **options)
        except (TypeError, pa.ArrowException):
            raise _Unknown from None
        judged = np.ones(len(rows), bool) if kind.endswith("Null") else ~is_null
        found, count = np.flatnonzero(is_wrong & judged), judged.sum()
        return found if len(found) and (count - len(found)) / count < mostly else nothing
    raise _Unknown


def _outside(
    values: pa.ChunkedArray,
    is_null: np.ndarray,
    min_value: float | None,
    max_value: float | None,
    strict_min: bool = False,
    strict_max: bool = False,
) -> np.ndarray:
    if not (pa.types.is_floating(values.type) or pa.types.is_integer(values.type)):
        raise _Unknown
    numbers, outside = values.to_numpy(), np.zeros(len(values), bool)
    if min_value is not None:
        outside |= numbers <= min_value if strict_min else numbers < min_value
    if max_value is not None:
        outside |= numbers >= max_value if strict_max else numbers > max_value
    return outside


def _among(values: pa.ChunkedArray, is_null: np.ndarray, value_set: list[Any]) -> np.ndarray:
    allowed = pa.array(value_set)
    if allowed.type != values.type and not (pa.types.is_integer(allowed.type) and pa.types.is_integer(values.type)):
        raise _Unknown
    return np.asarray(pc.is_in(values, allowed).to_numpy())


def _matching(values: pa.ChunkedArray, is_null: np.ndarray, regex: str) -> np.ndarray:
    return np.asarray(pc.match_substring_regex(values, regex).fill_null(False).to_numpy())


_TESTS: dict[str, Callable[..., np.ndarray]] = {
    "ExpectColumnValuesToNotBeNull": lambda values, is_null: is_null,
    "ExpectColumnValuesToBeNull": lambda values, is_null: ~is_null,
    "ExpectColumnValuesToBeBetween": _outside,
    "ExpectColumnValuesToBeInSet": lambda values, is_null, value_set: ~_among(values, is_null, value_set),
    "ExpectColumnValuesToNotBeInSet": _among,
    "ExpectColumnValuesToNotMatchRegex": _matching,
}
