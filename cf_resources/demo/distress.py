"""The demo's prices fall and swing before most cuts and suspensions, and at some false alarms."""

import numpy as np
import pandas as pd

_DEEP_CUT = 0.2
_HERALDED_SHARE = 0.75
_FALSE_ALARMS_A_YEAR = 0.015
_LEAD_DAYS = (360, 720)
# The fall in the log price by the day of the news.
_FALLS = (0.4, 1.0)
_RECOVERY_DAYS = 120
# The monthly shock to the log price for each unit of that fall, and how much of it is left a month later.
_SWING, _SWING_KEPT = 0.2, 0.6


def bad_news(dividends: pd.DataFrame, splits: pd.DataFrame, suspensions: pd.DataFrame) -> pd.DataFrame:
    """Each cut of a fifth or more and each suspension: permno, date, and `cut`, the fall in the log amount if any."""
    regular = dividends[~dividends.is_special].sort_values("ex", kind="stable")
    factors = splits.assign(factor=splits.groupby("permno").ratio.cumprod()).sort_values("date")
    regular = pd.merge_asof(regular, factors, left_on="ex", right_on="date", by="permno", allow_exact_matches=False)
    cut = -np.log(regular.amount * regular.factor.fillna(1)).groupby(regular.permno).diff()
    cuts = pd.DataFrame({"permno": regular.permno, "date": regular.declared, "cut": cut})
    news = [cuts[cut >= -np.log(1 - _DEEP_CUT)], suspensions[["permno", "date"]].assign(cut=0.0)]
    return pd.concat(news).sort_values(["permno", "date"], ignore_index=True)


def distressed_prices(months: pd.DataFrame, news: pd.DataFrame, rng: np.random.Generator) -> pd.Series:
    """`months.price`, which already falls with each cut on its day, with the falls that come before the news."""
    from scipy.signal import lfilter  # a second to import

    alarms = months.loc[rng.random(len(months)) < _FALSE_ALARMS_A_YEAR / 12, ["permno", "date"]].assign(cut=0.0)
    scares = pd.concat([news[rng.random(len(news)) < _HERALDED_SHARE], alarms], ignore_index=True)
    scares = scares.assign(lead=rng.uniform(*_LEAD_DAYS, len(scares)), fall=rng.uniform(*_FALLS, len(scares)))
    pairs = months[["permno", "date"]].reset_index(names="row").merge(scares, on="permno", suffixes=("", "_of_news"))
    days = (pairs.date - pairs.date_of_news).dt.days
    before = pairs.fall * (1 + days / pairs.lead).clip(lower=0)
    # What the cut does not bear out is slowly made good.
    after = (pairs.fall - pairs.cut).clip(lower=0) * np.exp(-days.clip(lower=0) / _RECOVERY_DAYS)
    fall = before.where(days < 0, after).groupby(pairs.row).max().reindex(months.index, fill_value=0.0)
    shocks = _SWING * fall * rng.standard_normal(len(months))
    swings = shocks.groupby(months.permno).transform(lambda own: lfilter([1], [1, -_SWING_KEPT], own))
    return (months.price * np.exp(swings - fall)).round(4)
