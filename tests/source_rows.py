"""What the real sample's CSV files say that a share was paid, worked out with none of the product's code."""

import pandas as pd


def source_payments(folder):
    """Each row once, with `per_first_share` for a share held since before the firm's splits."""
    dates = ["declaration_date", "ex_dividend_date", "pay_date"]
    rows = pd.read_csv(folder / "dividends.csv", parse_dates=dates, keep_default_na=False, na_values=[""])
    rows = rows.sort_values("declaration_date").drop_duplicates(["ticker", "ex_dividend_date", "cash_amount"])
    splits = source_splits(folder)
    pairs = rows[["ticker", "ex_dividend_date"]].reset_index().merge(splits, on="ticker")
    factors = pairs[pairs.execution_date < pairs.ex_dividend_date].groupby("index").ratio.prod()
    return rows.assign(per_first_share=rows.cash_amount * factors.reindex(rows.index, fill_value=1))


def source_splits(folder):
    splits = pd.read_csv(folder / "splits.csv", parse_dates=["execution_date"])
    return splits.assign(ratio=splits.split_to / splits.split_from)


def per_share_of(day, payments, splits):
    """The rows with `amount`, for a share held on `day`."""
    factors = splits[splits.execution_date <= day].groupby("ticker").ratio.prod()
    return payments.assign(amount=payments.per_first_share / payments.ticker.map(factors).fillna(1))
