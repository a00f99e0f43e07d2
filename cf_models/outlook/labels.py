"""Says what the outlook's rows are dated by, and blanks what the inputs cannot tell."""

import numpy as np
import pandas as pd

# The values of dated_by in regular_dividends.
_DECLARATION, _EX_DATE = "declaration", "ex_date"
_DOLLARS = ["dividends", "expected_dividends", "paired_dividends", "paired_expected_dividends"]


def market_dated_by(days: pd.Series, dividends: pd.DataFrame) -> np.ndarray:
    """For each day, what most of the last quarter's dividends were dated by. `dividends` is regular_dividends."""
    declared = (dividends.dated_by == _DECLARATION).set_axis(dividends.known_on).sort_index()
    share = declared.rolling("91D").mean().groupby(level=0).last()
    return np.where(share.reindex(days, method="ffill") >= 0.5, _DECLARATION, _EX_DATE)


def with_dated_by(rows: pd.DataFrame, dividends: pd.DataFrame) -> pd.DataFrame:
    """Rows of a security and a date, each labelled by the year of dividends up to the latest one known by then."""
    if rows.empty:
        return rows.assign(dated_by=None)
    known = dividends[["security_id", "known_on", "dated_by"]].sort_values("known_on", kind="stable")
    last_declared = known.known_on.where(known.dated_by == _DECLARATION).groupby(known.security_id).ffill()
    known["dated_by"] = np.where(known.known_on - last_declared <= pd.Timedelta(days=365), _DECLARATION, _EX_DATE)
    known = known.rename(columns={"known_on": "date"}).astype(rows.dtypes[["security_id", "date"]])
    return pd.merge_asof(rows.sort_values("date", kind="stable"), known, on="date", by="security_id")


def without_guessed_declarations(payments: pd.DataFrame) -> pd.DataFrame:
    """With no declaration date to go by, the model takes a payment to be declared on its ex-date."""
    return payments.assign(declaration_date=payments.declaration_date.where(payments.dated_by == _DECLARATION))


def without_uncounted_dollars(firms: pd.DataFrame, dividends: pd.DataFrame) -> pd.DataFrame:
    """The model gives a firm with no share count no weight, which is not to say that it pays nothing."""
    has_count = firms.security_id.isin(dividends.security_id[dividends.base_shares.notna()])
    return firms.assign(**{name: firms[name].where(has_count) for name in _DOLLARS})
