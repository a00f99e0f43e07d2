"""The outcomes of a claim, and the rules that every paper shares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from cf_assets.report.pending import NotReady

OUTCOMES = HOLDS, REVERSES, MIXED, NOT_FOUND, UNTESTED, TO_COME = (
    "Holds",
    "Reverses",
    "Mixed",
    "Not found",
    "Cannot be tested",
    "Still to come",
)
LEVEL = 0.1
CRITICAL_Z = 1.645  # two-sided, at that level
UNCONVERGED = "The chains have not converged, so this may change."


class Lacking(NotReady):
    """The warehouse lacks what a claim needs. The message says what."""

    def __init__(self, why: str, is_on_demand: bool = False) -> None:
        super().__init__(why)
        self.is_on_demand = is_on_demand


class Finding(NamedTuple):
    outcome: str
    here: str
    remarks: Sequence[str] = ()


@dataclass(frozen=True)
class Claim:
    text: str
    subject: str  # whose results judge it
    paper: str  # the paper's figure
    judge: Callable[[], Finding]


def by_sign(estimate: float, is_significant: bool, expected_sign: int) -> str:
    return NOT_FOUND if not is_significant else HOLDS if estimate * expected_sign > 0 else REVERSES


def together(*findings: Finding) -> Finding:
    outcomes = {finding.outcome for finding in findings}
    return Finding(
        outcomes.pop() if len(outcomes) == 1 else MIXED,
        "; ".join(finding.here for finding in findings),
        [remark for finding in findings for remark in finding.remarks],
    )


def figure(value: float) -> str:
    """To three digits, with no exponent."""
    return f"{Decimal(f'{value:#.3g}'):zf}".replace("-", "−")


def figures(*values: float) -> str:
    """A paper's, with the digits that it prints."""
    return "; ".join(f"{value:g}" for value in values).replace("-", "−")
