"""Shrinks a figure for the page, so that a century of daily series still makes a small file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

MOST_POINTS = 6000


def packed(figure: Mapping[str, Any]) -> dict[str, Any]:
    """Dates become `steps`, the days from one to the next, which page.html turns back into `x`."""
    return {**figure, "data": [_packed(trace) for trace in figure["data"]]}


def is_thinned(figure: Mapping[str, Any]) -> bool:
    return any(len(days) > MOST_POINTS for trace in figure["data"] if (days := _days(trace)) is not None)


def _packed(trace: dict[str, Any]) -> dict[str, Any]:
    days = _days(trace)
    if days is None:
        return trace
    kept = _extremes(np.array(trace["y"], dtype=float))
    steps = np.diff(days[kept], prepend=0).tolist()
    return {name: value for name, value in trace.items() if name != "x"} | {
        "steps": steps,
        "y": [trace["y"][index] for index in kept],
    }


def _days(trace: dict[str, Any]) -> np.ndarray | None:
    """Days since 1970, for a plain dated series."""
    x = trace.get("x")
    lists = {name for name, value in trace.items() if isinstance(value, list)}
    if lists != {"x", "y"} or not x or not all(isinstance(day, str) and len(day) == 10 and day[4] == "-" for day in x):
        return None
    try:
        np.array(trace["y"], dtype=float)
        return np.array(x, dtype="datetime64[D]").astype(int)
    except ValueError:
        return None


def _extremes(values: np.ndarray) -> np.ndarray:
    """Every position, or for a long series its ends and the low and high of each short stretch: no spike is lost."""
    if len(values) <= MOST_POINTS:
        return np.arange(len(values))
    width = -(-2 * len(values) // MOST_POINTS)
    stretches = np.pad(values, (0, -len(values) % width), constant_values=np.nan).reshape(-1, width)
    lows, highs = np.nan_to_num(stretches, nan=np.inf).argmin(1), np.nan_to_num(stretches, nan=-np.inf).argmax(1)
    starts = width * np.arange(len(stretches))
    return np.unique([0, *(starts + lows), *(starts + highs), len(values) - 1])
