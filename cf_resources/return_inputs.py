"""The market returns that the return model is fitted to, and the reason when there are too few."""

import numpy as np
import pandas as pd

from cf_resources.errors import Unavailable
from cf_resources.settings.returns import ReturnSettings

MIN_DAYS = 250


def market_returns(market_daily: pd.DataFrame, days: pd.Index, settings: ReturnSettings) -> pd.DataFrame:
    """One source's log_return on each of `days`, from the first that has one to the last."""
    known = market_daily.dropna(subset="market_return")
    if settings.source != "longest":
        known = known[known.source.isin([settings.source, "demo"])]
    if known.empty:
        whose = "" if settings.source == "longest" else f" from {settings.source}, the `source` under [returns]"
        raise Unavailable(
            f"The return model needs daily market returns{whose}. Add CRSP's daily index or Kenneth French's daily "
            "factors (see docs/returns.md)."
        )
    first, last = pd.Timestamp(settings.start or days[0]), pd.Timestamp(settings.end or days[-1])
    known = known[known.date.isin(days) & known.date.between(first, last)]
    counts = known.groupby("source").size()
    if (most := max(counts, default=0)) < MIN_DAYS:
        raise Unavailable(
            f"The market's return is known on {most} days of the dividend index from {first:%Y-%m-%d} to "
            f"{last:%Y-%m-%d}, and the return model needs {MIN_DAYS}. Add data, or check `start` and `end` under "
            "[returns]."
        )
    source = counts.idxmax()
    chosen = known[known.source == source].set_index("date").market_return
    span = days[(days >= chosen.index.min()) & (days <= chosen.index.max())]
    return pd.DataFrame({"source": source, "log_return": np.log1p(chosen.reindex(span))})
