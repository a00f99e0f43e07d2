"""Puts a failed check into words: who is at fault, on which day, and what to do."""

import csv
import io
from dataclasses import replace

from cf_assets.checks.check import Check
from cf_resources.storage.store import CheckOutcome

_NAMED_ROWS = 3


def explained(check: Check, outcome: CheckOutcome) -> CheckOutcome:
    if outcome.passed:
        return outcome
    rows = list(csv.DictReader(io.StringIO(outcome.offending_rows)))[:_NAMED_ROWS] if check.finding else []
    named = [f"{check.finding.format_map(row)}." for row in rows]
    return replace(outcome, detail=" ".join(filter(None, [*named, outcome.detail, check.remedy])))
