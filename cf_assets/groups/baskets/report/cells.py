"""How the baskets' tables write their cells."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

DOLLARS, CENTS, SHARE, GROWTH = "{:z,.0f}", "{:z,.2f}", "{:z.1%}", "{:+z.1%}"
# With a fraction only where there is one.
QUANTITY = "{:,.13g}"
# Rows of a long table that show before "Show all".
FIRST_ROWS = 15


def filled(columns: Mapping[str, Any]) -> pd.DataFrame:
    """Without the columns that have nothing to say."""
    frame = pd.DataFrame(columns)
    return frame.loc[:, (frame.notna() & frame.ne("")).any()]


def spans(lows: Iterable[float], highs: Iterable[float], shown: str) -> list[str]:
    """Blank where there is no band, or where it has closed."""
    ends = (
        (shown.format(low), shown.format(high)) if pd.notna(low) else ("", "")
        for low, high in zip(lows, highs, strict=True)
    )
    return ["" if low == high else f"{low} to {high}" for low, high in ends]


def money(amount: float) -> str:
    """Short enough for a card: to the dollar below a million, and to four digits above."""
    size, sign = abs(amount), "−" * (amount <= -0.005)
    for unit, name in ((1e9, "bn"), (1e6, "m")):
        if size >= unit:
            return f"{sign}${size / unit:,.{3 if size < 10 * unit else 2 if size < 100 * unit else 1}f}{name}"
    return f"{sign}${size:,.{2 if 0 < size < 100 else 0}f}"


def dollar_unit(amounts: pd.Series) -> tuple[float, str, str]:
    """The unit for a table of these amounts, its sign, and the format of a figure: a fund's are in millions."""
    return (1e6, "$m", "{:z,.1f}") if amounts.abs().max() >= 1e8 else (1, "$", DOLLARS)


def firm_anchors(securities: Iterable[str]) -> list[str]:
    """By identifier, since a list may spell a ticker its own way, or hold one that has passed to another firm."""
    return [f"firm/{security}" for security in securities]


def basket_anchor(name: str) -> str:
    return f"basket/{name}"
