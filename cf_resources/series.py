"""Daily series for the components model: from the index, or from a user's file."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.grid import load_grid
from cf_resources.readers.mappings import mapping_for
from cf_resources.settings import ReadingSettings

# The inputs of an asset that reads the announced index. It is skipped, with the reason, where there is none.
ANNOUNCED_INDEX = ("dividend_growth_daily", "declaration_span", "calendar")
_STRAY_DAYS = 10
_LONG_GAP = np.timedelta64(365, "D")


def index_series(
    growth: pd.DataFrame,
    calendar: pd.DataFrame,
    scope: str = "market",
    variant: str = "announced",
    through: date | None = None,
) -> pd.DataFrame:
    """One scope of the index on every trading day of the market's span, NaN where no firm was matched.

    The span ends on `through` if that is given. A few stray days that lie over a year
    before all the rest are left out.
    """
    chosen = growth[growth.variant == variant]
    observed = np.sort(chosen.date[chosen.scope == "market"].to_numpy())
    gaps = np.flatnonzero(np.diff(observed[: _STRAY_DAYS + 1]) > _LONG_GAP)
    observed = observed[gaps[-1] + 1 :] if len(gaps) else observed
    days = calendar.date[calendar.is_trading_day | calendar.date.isin(observed)]
    days = days[days.between(observed[0], pd.Timestamp(through or observed[-1]))] if len(observed) else days[:0]
    return chosen[chosen.scope == scope].set_index("date").reindex(pd.Index(days, name="date"))


def read_series(path: Path, settings: ReadingSettings) -> pd.DataFrame:
    """A file with `date`, `y` and optionally `n`, in date order. An empty y is a missing day."""
    mapping = mapping_for(path, settings)
    grid = load_grid(Document.open(path), ("date", "y", "n", *mapping.aliases), {})
    # A mapping for a vendor's dividends may rename `date`.
    cells = mapping.cells(path, grid, kept=() if mapping.cells(path, grid).has("date") else ("date",))
    if lacking := [name for name in ("date", "y") if not cells.has(name)]:
        raise InputError(f"{path} has no column {' or '.join(lacking)}. It needs date, y and optionally n.")
    series = pd.DataFrame({"date": cells.require(cells.date("date"), "date"), "y": cells.number("y")})
    cells.refuse(series.date.duplicated(), ("date",), "is there twice. Keep one row a day")
    if cells.has("n"):
        series["n"] = cells.number("n")
        unusable = series.y.notna() & ~(series.n >= 0)
        cells.refuse(unusable, ("n",), "is not a count, on a day that has a y. Fill it in, or drop the column")
    return series.sort_values("date", ignore_index=True)
