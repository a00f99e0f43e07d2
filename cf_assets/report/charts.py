"""Plotly figures as plain data, in one style."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from cf_assets.report.packing import Dates

Trace = dict[str, Any]
Panel = tuple[str, Sequence[Trace]]  # the title of its vertical axis, and its traces

BLUE, ORANGE, GREEN, PURPLE, RED, GREY = "#1f62a8", "#d9730d", "#2a8a5c", "#7d55b0", "#c23b3b", "#8a93a0"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, GREY)
INK, BROWN, TEAL, PINK = "#2a3038", "#8c5a3c", "#1a9aa8", "#c9589b"
PALE_BLUE = "#9dc0e4"
# Each scope's name and colour.
SCOPES = {
    "market": ("Market", INK),
    "consumer": ("Consumer", BLUE),
    "manufacturing": ("Manufacturing", ORANGE),
    "hitech": ("High tech", GREEN),
    "health": ("Health", PURPLE),
    "other": ("Other", RED),
}
_PANEL_HEIGHT = 210


def line(x: Any, y: Any, name: str, colour: str = BLUE, width: float = 1.6, dash: str = "solid") -> Trace:
    return _trace("scatter", x, y, name, mode="lines", line={"color": colour, "width": width, "dash": dash})


def dots(x: Any, y: Any, name: str, colour: str = GREY, size: float = 3) -> Trace:
    return _trace("scatter", x, y, name, mode="markers", marker={"color": colour, "size": size})


def bars(x: Any, y: Any, name: str, colour: str = BLUE) -> Trace:
    return _trace("bar", x, y, name, marker={"color": colour})


def band(x: Any, low: Any, high: Any, name: str = "90% band", colour: str = BLUE) -> list[Trace]:
    edge = {"mode": "lines", "line": {"width": 0, "color": colour}, "legendgroup": name}
    return [
        _trace("scatter", x, low, name, showlegend=False, **edge),
        _trace("scatter", x, high, name, fill="tonexty", fillcolor=colour + "30", **edge),
    ]


def whiskers(x: Any, middle: Any, low: Any, high: Any, name: str = "90% band") -> Trace:
    """A band around each of a few figures, such as bars' totals."""
    reach = {"array": _values(high - middle), "arrayminus": _values(middle - low)}
    return dots(x, middle, name, INK, 4) | {"error_y": reach | {"color": INK, "thickness": 1, "width": 2}}


def stacked(panel: Panel) -> dict[str, Any]:
    """Bars on top of each other, and negative ones below the axis."""
    drawn = figure(panel)
    drawn["layout"] |= {"barmode": "relative", "hovermode": "x unified"}
    drawn["layout"]["legend"]["traceorder"] = "normal"
    return drawn


def figure(*panels: Panel, percent: Sequence[int] = (), x_title: str = "", columns: int = 1) -> dict[str, Any]:
    """Panels stacked on one horizontal axis, or with `columns`, a grid. `percent` lists panels shown in percent."""
    rows = -(-len(panels) // columns)
    layout: dict[str, Any] = {
        "grid": {"rows": rows, "columns": columns, "pattern": "coupled" if columns == 1 else "independent",
                 "ygap": 0.12 if columns == 1 else 0.4},
        "height": max(340, _PANEL_HEIGHT * rows + 70),
        "margin": {"l": 55, "r": 12, "t": 30, "b": 40},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "tracegroupgap": 0},
        "hovermode": "x" if columns == 1 else "closest",
    }  # fmt: skip
    data, named = [], set()
    for index, (title, traces) in enumerate(panels):
        y = str(index + 1) if index else ""
        x = y if columns > 1 else ""
        axis = {"gridcolor": "#e9ecf0", "zerolinecolor": "#b9c0c9", "automargin": True}
        layout[f"xaxis{x}"] = axis | {"title": {"text": escape(x_title if columns == 1 else title), "standoff": 4}}
        layout[f"yaxis{y}"] = axis | {"title": {"text": escape(title) if columns == 1 else ""}}
        if index in percent:
            layout[f"yaxis{y}"] |= {"tickformat": ".1~%", "hoverformat": ".2%"}
        for trace in traces:
            listed = trace.get("showlegend", len(traces) > 1) and trace["name"] not in named
            named |= {trace["name"]} if listed else set()
            # One click in the legend hides a series in every panel.
            data.append(
                {"legendgroup": trace["name"]} | trace | {"xaxis": f"x{x}", "yaxis": f"y{y}", "showlegend": listed}
            )
    return {"data": data, "layout": layout}


def _trace(kind: str, x: Any, y: Any, name: str, **style: Any) -> Trace:
    # Plotly reads tags in names and labels.
    return {"type": kind, "x": _values(x), "y": _values(y), "name": escape(name, quote=False), **style}


def _values(given: Any) -> list[Any]:
    values = given if isinstance(given, pd.Series) else pd.Series(given)
    if pd.api.types.is_datetime64_any_dtype(values):
        return Dates(values.to_numpy().astype("datetime64[D]"))
    if pd.api.types.is_numeric_dtype(values):
        return _rounded(values.to_numpy(float, na_value=np.nan))
    return [escape(str(value), quote=False) for value in values]


def _rounded(values: np.ndarray) -> list[float | None]:
    """To five digits, with None for a gap. Whole powers of ten are exact, so each prints as short as it reads."""
    is_known = np.isfinite(values)
    known = np.where(is_known, values, 0)
    places = (4 - np.floor(np.log10(np.abs(known), out=np.zeros_like(known), where=known != 0))).clip(-22, 22)
    up, down = 10 ** places.clip(min=0), 10 ** (-places).clip(min=0)
    rounded = (np.round(known * up / down) * down / up).astype(object)
    rounded[~is_known] = None
    return rounded.tolist()
