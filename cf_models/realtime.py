"""The timetable of a real-time record: the days on which its parameters are drawn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FIRST_WINDOW = 125  # observed days before the first estimate
# The filter forgets its start within a few hundred days, so it need not run over all of history.
RUN_UP = 750


@dataclass(frozen=True)
class Stretch:
    """Positions in a daily series: parameters from days up to `estimated`, used from the next until `stop`."""

    estimated: int
    stop: int

    @property
    def filter_start(self) -> int:
        return max(self.estimated + 1 - RUN_UP, 0)


def stretches(days: pd.DatetimeIndex, observed: np.ndarray) -> list[Stretch]:
    """Parameters are first estimated once there are enough days, then at the end of each calendar year.

    Adding days at the end lengthens the last stretch or adds new ones, and changes no other.
    """
    enough = np.flatnonzero(np.cumsum(observed) >= FIRST_WINDOW)
    if not len(enough) or enough[0] == len(days) - 1:
        return []
    year_ends = np.flatnonzero(np.diff(days.year))
    cuts = [int(enough[0]), *map(int, year_ends[year_ends > enough[0]])]
    return [Stretch(cut, end + 1) for cut, end in zip(cuts, [*cuts[1:], len(days) - 1], strict=True)]
