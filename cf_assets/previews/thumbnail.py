"""A small line chart as standalone SVG. Dagster stores one with every run, so each byte counts."""

import math
from dataclasses import dataclass
from html import escape
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

_WIDTH, _HEIGHT = 640, 240
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, 602, 34, 214
_LINE_SLICES, _BAND_SLICES = 136, 68
_MOST_DATE_TICKS = 7
_TITLE_LENGTH = 80
_COLOUR = "#2a6fbb"

_Points = list[tuple[int, int]]
_Ticks = list[tuple[float, str]]


@dataclass(frozen=True)
class _Axis:
    first: float
    last: float
    first_pixel: int
    last_pixel: int
    ticks: _Ticks

    def pixel(self, value: float) -> int:
        share = (value - self.first) / (self.last - self.first) if self.last > self.first else 0.5
        return round(self.first_pixel + share * (self.last_pixel - self.first_pixel))


def svg_plot(
    dates: ArrayLike,
    values: ArrayLike,
    title: str,
    low: ArrayLike | None = None,
    high: ArrayLike | None = None,
    percent: bool = False,
) -> str:
    """`values` over time, with a band from `low` to `high`. With `percent`, 0.05 is labelled 5%.

    A long series is cut into slices of time. The line keeps each slice's lowest and highest point, and the band its
    widest extent, so no spike is lost. Missing values leave a gap, unless their slice has other values.
    """
    if (low is None) != (high is None):
        raise ValueError("A band needs both `low` and `high`.")
    days, series = _in_date_order(dates, [values] if low is None or high is None else [values, low, high])
    line, band = series[0], series[1:]
    known = np.flatnonzero(np.isfinite(line))
    if not len(known):
        return _framed(title, f'<text x="{_WIDTH // 2}" y="{_HEIGHT // 2}" text-anchor="middle">No values</text>')
    x = _Axis(days[0], days[-1], _LEFT, _RIGHT, _date_ticks(int(days[0]), int(days[-1])))
    y = _value_axis(series[np.isfinite(series)], percent)
    last = known[-1]
    return _framed(
        title,
        (_band(days, band[0], band[1], x, y) if len(band) else "")
        + _axes(x, y)
        + _line(days, line, x, y, ends={known[0], last})
        + f'<circle cx="{x.pixel(days[last])}" cy="{y.pixel(line[last])}" r="3" fill="{_COLOUR}"/>',
    )


def _in_date_order(dates: ArrayLike, series: list[ArrayLike]) -> tuple[np.ndarray, np.ndarray]:
    """Days since 1970, and a row for each series. Points without a date have no place on the chart."""
    days = np.asarray(dates, dtype="datetime64[D]")
    rows = [np.asarray(values, dtype=float) for values in series]
    if wrong := [row for row in rows if row.shape != days.shape]:
        raise ValueError(f"There are {days.size} dates but {wrong[0].size} values to plot.")
    order = np.argsort(days, kind="stable")
    order = order[~np.isnat(days[order])]
    return days[order].astype(np.int64), np.array(rows)[:, order]


def _value_axis(values: np.ndarray, percent: bool) -> _Axis:
    """From one round number to another, and always through zero."""
    lowest, highest = min(values.min(), 0.0), max(values.max(), 0.0)
    rough = (highest - lowest or 0.05) / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(multiple * power for multiple in (1, 2, 5, 10) if multiple * power >= rough * 0.999)
    first, last = math.floor(round(lowest / step, 6)), math.ceil(round(highest / step, 6))
    if first == last:
        first, last = -1, 1
    ticks = [(i * step, f"{i * step * 100:g}%" if percent else f"{i * step:g}") for i in range(first, last + 1)]
    return _Axis(first * step, last * step, _BOTTOM, _TOP, ticks)


def _date_ticks(first: int, last: int) -> _Ticks:
    """The finest of round days, months or years that leaves room for the labels."""
    steps = [("D", n) for n in (1, 2, 7, 14)] + [("M", n) for n in (1, 2, 3, 6)]
    steps += [("Y", n * 10**power) for power in range(4) for n in (1, 2, 5)]
    start, end = np.datetime64(first, "D"), np.datetime64(last, "D")
    for unit, step in steps:
        kind = f"datetime64[{unit}]"
        periods = np.arange(start.astype(kind), end.astype(kind) + 1)
        is_round = (periods.astype(np.int64) + (1970 if unit == "Y" else 0)) % step == 0
        ticks = periods[is_round & (periods >= start)]
        if len(ticks) <= _MOST_DATE_TICKS:
            break
    return [(tick.astype("datetime64[D]").astype(np.int64), str(tick)) for tick in ticks]


def _axes(x: _Axis, y: _Axis) -> str:
    grid = "".join(f"M{_LEFT} {y.pixel(value)}H{_RIGHT}" for value, _ in y.ticks)
    marks = "".join(f"M{x.pixel(day)} {_BOTTOM}v5" for day, _ in x.ticks)
    values = "".join(f'<text x="{_LEFT - 6}" y="{y.pixel(value) + 4}">{label}</text>' for value, label in y.ticks)
    days = "".join(f'<text x="{x.pixel(day)}" y="{_BOTTOM + 18}">{label}</text>' for day, label in x.ticks)
    return (
        f'<path d="{grid}" stroke="#0002"/>'
        f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}{marks}" fill="none" stroke="#999"/>'
        f'<path id="zero" d="M{_LEFT} {y.pixel(0)}H{_RIGHT}" stroke="#555"/>'
        f'<g id="y" text-anchor="end">{values}</g><g id="x" text-anchor="middle">{days}</g>'
    )


def _line(days: np.ndarray, values: np.ndarray, x: _Axis, y: _Axis, ends: set[int]) -> str:
    path = ""
    for stretch in _stretches(days, np.isfinite(values), _LINE_SLICES):
        kept = {rows[pick(values[rows])] for rows in stretch for pick in (np.argmin, np.argmax)}
        kept |= {end for end in ends if stretch[0][0] <= end <= stretch[-1][-1]}
        path += _path([(x.pixel(days[row]), y.pixel(values[row])) for row in sorted(kept)])
    style = f'fill="none" stroke="{_COLOUR}" stroke-width="1.5" stroke-linejoin="round" stroke-linecap="round"'
    return f'<path id="line" d="{path}" {style}/>'


def _band(days: np.ndarray, low: np.ndarray, high: np.ndarray, x: _Axis, y: _Axis) -> str:
    path = ""
    for stretch in _stretches(days, np.isfinite(low) & np.isfinite(high), _BAND_SLICES):
        places = [x.pixel(days[rows].mean()) for rows in stretch]
        places[0], places[-1] = x.pixel(days[stretch[0][0]]), x.pixel(days[stretch[-1][-1]])
        upper = [(place, y.pixel(high[rows].max())) for place, rows in zip(places, stretch, strict=True)]
        lower = [(place, y.pixel(low[rows].min())) for place, rows in zip(places, stretch, strict=True)]
        path += _path(upper + lower[::-1]) + "z"
    return f'<path id="band" d="{path}" fill="#d0e0f3" stroke="#d0e0f3"/>'


def _stretches(days: np.ndarray, is_known: np.ndarray, slices: int) -> list[list[np.ndarray]]:
    """The rows with a value, by equal slice of time. A slice with only missing values ends a stretch."""
    numbers = (days - days[0]) * slices // (days[-1] - days[0] + 1)
    parts = [rows[is_known[rows]] for rows in np.split(np.arange(len(days)), np.flatnonzero(np.diff(numbers)) + 1)]
    return [list(stretch) for has_values, stretch in groupby(parts, lambda rows: len(rows) > 0) if has_values]


def _path(points: _Points) -> str:
    """Steps are shorter to write than places. A step of zero draws a lone point as a dot."""
    steps = " ".join(map(str, np.diff(points, axis=0).ravel())) or "0 0"
    return f"M{points[0][0]} {points[0][1]}l{steps}".replace(" -", "-")


def _framed(title: str, body: str) -> str:
    # XML has no way to write a control character.
    text = "".join(letter if letter.isprintable() else " " for letter in title)
    if len(text) > _TITLE_LENGTH:
        text = text[: _TITLE_LENGTH - 1] + "…"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'font-family="sans-serif" font-size="11" fill="#333"><rect width="{_WIDTH}" height="{_HEIGHT}" fill="#fff"/>'
        f'<text id="title" x="12" y="19" font-size="13">{escape(text, quote=False)}</text>{body}</svg>'
    )
