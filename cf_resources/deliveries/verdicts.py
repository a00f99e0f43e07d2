"""What a rule of the gate found: a measure against its limit, and the payments behind it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

# `date` is the ex-date at fault, given or expected, and `weight` a share of the market's yearly dividends.
FAULT_COLUMNS = ["security_id", "ticker", "date", "file", "weight", "detail"]
# Below this many regular payers every firm is a large one, and one firm's news is no sign of a bad file.
BROAD_MARKET = 100
# Gives a rule's suspects without those that the user has accepted.
Unaccepted = Callable[[str, pd.DataFrame], pd.DataFrame]


def _no_faults() -> pd.DataFrame:
    return pd.DataFrame(columns=FAULT_COLUMNS)


@dataclass(frozen=True)
class Verdict:
    rule: str
    measure: float = 0
    limit: float = 1
    # What was measured, as the start of a sentence.
    summary: str = ""
    faults: pd.DataFrame = field(default_factory=_no_faults)

    @property
    def fails(self) -> bool:
        return self.measure > self.limit
