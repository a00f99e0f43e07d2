"""What the demo's suspensions truly do to the growth of its dividends."""

import numpy as np
import pandas as pd

from cf_resources.tables.industries import INDUSTRIES


def suspension_effects(
    days: pd.DatetimeIndex, firms: pd.DataFrame, dividends: pd.DataFrame, months: pd.DataFrame, spells: pd.DataFrame
) -> pd.DataFrame:
    """By day and scope, the log change over a year in the share of dollars that is paid.

    A firm pays on a day if it declares the dividend that falls due nearest to that day. While it does not, it keeps
    the weight of its last dividend.
    """
    firms = firms[(firms.security_type == "common") & (firms.exchange != "other")].set_index("permno")
    regular = dividends[~dividends.is_special & dividends.permno.isin(firms.index)].sort_values("ex")
    paid = pd.merge_asof(regular, months.sort_values("date"), left_on="ex", right_on="date", by="permno")
    paid["yearly"] = paid.amount * paid.shares * paid.frequency
    rates = paid.pivot_table("yearly", "declared", "permno").ffill().reindex(days, method="ffill")
    listed = days.to_numpy()[:, None] <= firms.end[rates.columns].to_numpy()
    weights = rates.fillna(0) * listed

    def paying(on: pd.DatetimeIndex) -> pd.DataFrame:
        dollars = weights.copy()
        for spell in spells[spells.permno.isin(weights.columns)].itertuples():
            due = on + pd.Timedelta(days=365 / 2 / firms.frequency[spell.permno])
            dollars.loc[(due >= spell.date) & ~(due >= spell.resumed), spell.permno] = 0.0
        by_industry = dollars.T.groupby(firms.industry).sum().T.reindex(columns=INDUSTRIES)
        return by_industry.assign(market=by_industry.sum(axis=1))

    now, then = paying(days), paying(days - pd.DateOffset(years=1))
    return np.log(now.where(now > 0) / then.where(then > 0))
