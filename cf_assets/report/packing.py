"""Shrinks a figure for the page, so that a century of daily series still makes a small file."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

MOST_POINTS = 6000


class Dates(list[str]):
    """ISO dates that keep their days since 1970, so that packing need not parse them again."""

    def __init__(self, days: np.ndarray) -> None:
        self.days = days.astype(np.int64)
        super().__init__(map(_iso, self.days.tolist()))


@cache
def _iso(day: int) -> str:
    return str(np.datetime64(day, "D"))


def packed(figure: Mapping[str, Any]) -> dict[str, Any]:
    """Dates become `steps`, the days from one to the next, which charts.js turns back into `x`."""
    return {**figure, "data": [_packed(trace) for trace in figure["data"]]}


def is_thinned(figure: Mapping[str, Any]) -> bool:
    return any(len(days) > MOST_POINTS for trace in figure["data"] if (days := _days(trace)) is not None)


def _packed(trace: dict[str, Any]) -> dict[str, Any]:
    days = _days(trace)
    if days is None:
        return trace
    values = trace["y"]
    if len(days) > MOST_POINTS:
        kept = _extremes(np.array(values, dtype=float))
        days, values = days[kept], [values[index] for index in kept]
    steps = np.diff(days, prepend=0).tolist()
    return {name: value for name, value in trace.items() if name != "x"} | {"steps": steps, "y": values}


def _days(trace: dict[str, Any]) -> np.ndarray | None:
    """Days since 1970, for a plain dated series."""
    x = trace.get("x")
    lists = {name for name, value in trace.items() if isinstance(value, list)}
    return x.days if isinstance(x, Dates) and x and lists == {"x", "y"} and not isinstance(trace["y"][0], str) else None


def _extremes(values: np.ndarray) -> np.ndarray:
    """The positions of a series' ends, and of the low and high of each short stretch: no spike is lost."""
    width = -(-2 * len(values) // MOST_POINTS)
    stretches = np.pad(values, (0, -len(values) % width), constant_values=np.nan).reshape(-1, width)
    lows, highs = np.nan_to_num(stretches, nan=np.inf).argmin(1), np.nan_to_num(stretches, nan=-np.inf).argmax(1)
    starts = width * np.arange(len(stretches))
    return np.unique([0, *(starts + lows), *(starts + highs), len(values) - 1])
