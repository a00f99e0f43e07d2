"""The monthly returns that the demo's prices, splits and dividends imply."""

import pandas as pd

from cf_resources.demo.market import Market


def stock_returns(market: Market) -> pd.DataFrame:
    """`market.months` with share_factor, and with total_return and price_return on the rows that end a month."""
    months = market.months
    ratio = months.merge(market.splits, on=["permno", "date"], how="left").ratio.fillna(1.0).groupby(months.permno)
    rows = months.assign(share_factor=ratio.transform("prod") / ratio.cumprod(), month=months.date.dt.to_period("M"))

    # An amount is per share held on the eve of the ex-date.
    paid = market.dividends.drop_duplicates(["permno", "ex", "amount"]).sort_values("ex")
    paid = pd.merge_asof(
        paid, rows.sort_values("date"), left_on="ex", right_on="date", by="permno", allow_exact_matches=False
    )
    cash = (paid.amount / paid.share_factor).groupby([paid.permno, paid.ex.dt.to_period("M")]).sum()

    ends = rows.drop_duplicates(["permno", "month"], keep="last")
    price = ends.price / ends.share_factor
    opening = price.groupby(ends.permno).shift()
    income = cash.reindex(pd.MultiIndex.from_frame(ends[["permno", "month"]]), fill_value=0.0).to_numpy()
    return rows.drop(columns="month").assign(
        total_return=((price + income) / opening - 1).round(6), price_return=(price / opening - 1).round(6)
    )
