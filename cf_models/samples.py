"""Samples of whole years, and monthly frames in which a lag of one row is a lag of one month."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Years:
    first: int
    last: int

    @classmethod
    def parse(cls, label: str) -> "Years":
        return cls(*map(int, label.split("-")))

    def __str__(self) -> str:
        return f"{self.first}-{self.last}"

    def holds(self, dates: pd.DatetimeIndex) -> np.ndarray:
        return (dates.year >= self.first) & (dates.year <= self.last)

    def of(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame[self.holds(frame.index)]


def covered_samples(wanted: Iterable[str], dates: pd.DatetimeIndex) -> list[Years]:
    """Those of "1946-2007", "1946-" and "full" that have data in every year, and to the end of a named last year."""
    years, finished = set(dates.year), set(dates.year[dates.month == 12])
    if not years:
        return []
    found = []
    for text in wanted:
        first, _, last = ("" if text == "full" else text).partition("-")
        end = int(last or max(years))
        unbroken_from = next(year for year in range(end, 0, -1) if year - 1 not in years)
        sample = Years(int(first or unbroken_from), end)
        if unbroken_from <= sample.first <= end and end in (finished if last else years):
            found.append(sample)
    return list(dict.fromkeys(found))


def every_month(frame: pd.DataFrame) -> pd.DataFrame:
    """Indexed by month end, with an empty row for each month that is missing."""
    return frame.set_index("date").sort_index().asfreq("ME")
