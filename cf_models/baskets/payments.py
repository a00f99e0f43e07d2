"""All that a share pays, on one day: the dividends that are known, the regular ones to come, and recurring extras."""

import numpy as np
import pandas as pd

from cf_models.baskets.extras import banking_days, extras_ahead, is_recurring
from cf_models.outlook.amounts import per_share
from cf_models.outlook.panel import YEAR, day_numbers
from cf_models.outlook.payments import MISSING_AFTER
from cf_models.outlook.splits import split_factors

KEY = ["security_id", "ex_date", "kind"]
# Days from ex-date to pay date for a firm that has never given both: the median of the S&P 500 sample.
_USUAL_LAG = 21
# Regular payments less than this share of a period apart are the same one.
_SAME_PAYMENT = 1 / 3
_SURE = {"chance": 1.0} | dict.fromkeys(("spread", "p_raise", "p_cut", "p_stop", "gain", "loss"), 0.0)
_COLUMNS = [*KEY, "pay_date", "pay_date_is_estimated", "status", "amount", "expected_amount", *_SURE]


def security_payments(
    dividends: pd.DataFrame, ahead: pd.DataFrame, splits: pd.DataFrame, day: pd.Timestamp
) -> pd.DataFrame:
    """From the start of last year to the end of the year after next, for a share of `day`.

    The frames are held_dividends, payments_ahead and splits. Nothing that became known after the day is used.
    """
    dividends = dividends[dividends.known_on <= day]
    factor = dividends.security_id.map(split_factors(day, splits)).astype(float).fillna(1).to_numpy()
    dividends = dividends.assign(amount=per_share(dividends.base_amount.to_numpy(), factor))
    lags = _usual_lags(dividends)
    known = _known(_with_bases_apart(dividends), lags, day)
    regular = _regular(ahead[ahead.status != "suspended"], known, lags, day)
    specials = known[(known.kind != "regular") & known.security_id.isin(regular.security_id)]
    extras = extras_ahead(specials, day, pd.Timestamp(day.year + 2, 12, 31))
    extras = extras.assign(
        kind="extra", status="expected", pay_date=_days_after(extras.ex_date, extras.lag), pay_date_is_estimated=True
    )
    known = known[known.pay_date >= pd.Timestamp(day.year - 1, 1, 1)]
    rows = pd.concat([known, regular, extras]).reindex(columns=_COLUMNS).fillna(_SURE)
    return rows.assign(date=day).sort_values(KEY, ignore_index=True)


def _usual_lags(dividends: pd.DataFrame) -> pd.Series:
    """By security, the median days from ex-date to pay date of its last eight dividends that have both."""
    dated = dividends[dividends.pay_date > dividends.ex_date].sort_values("ex_date").groupby("security_id").tail(8)
    return (dated.pay_date - dated.ex_date).dt.days.groupby(dated.security_id).median()


def _days_after(dates: pd.Series, lags: pd.Series) -> np.ndarray:
    return banking_days(day_numbers(dates) + lags.astype(float).fillna(_USUAL_LAG).to_numpy(np.int64))


def _with_bases_apart(dividends: pd.DataFrame) -> pd.DataFrame:
    """An outsized payment in the place of a regular one holds it, as when a vendor adds a yearly extra to its base."""
    rows = dividends.sort_values("ex_date", kind="stable", ignore_index=True)
    regular = rows[["ex_date", "amount"]].where(~rows.is_special).groupby(rows.security_id)
    before, after = regular.ffill(), regular.bfill()
    since, until = (rows.ex_date - before.ex_date).dt.days, (after.ex_date - rows.ex_date).dt.days
    holds_base = rows.is_outsized & since.between(45, 400) & ~(until < 45) & (rows.amount > before.amount)
    bases = rows.assign(amount=before.amount, is_special=False)[holds_base]
    return pd.concat([rows.assign(amount=rows.amount - before.amount.where(holds_base, 0)), bases], ignore_index=True)


def _known(dividends: pd.DataFrame, lags: pd.Series, day: pd.Timestamp) -> pd.DataFrame:
    rows = dividends.groupby(["security_id", "ex_date", "is_special"], as_index=False).agg(
        amount=("amount", "sum"), pay_date=("pay_date", "max")
    )
    estimate = _days_after(rows.ex_date, rows.security_id.map(lags))
    pay_date = rows.pay_date.where(rows.pay_date.notna(), estimate)
    is_extra = is_recurring(rows[rows.is_special]).reindex(rows.index, fill_value=False)
    return rows.assign(
        kind=np.select([is_extra, rows.is_special], ["extra", "special"], "regular"),
        # A very large dividend goes ex after it is paid, and a seller in between must hand it over.
        status=np.select([rows.ex_date > day, pay_date > day], ["declared", "gone_ex"], "paid"),
        pay_date=pay_date.where((pay_date > day) | (rows.ex_date <= day), rows.ex_date),
        pay_date_is_estimated=rows.pay_date.isna(),
        amount=rows.amount.round(10),
        expected_amount=rows.amount.round(10),
    )


def _regular(ahead: pd.DataFrame, known: pd.DataFrame, lags: pd.Series, day: pd.Timestamp) -> pd.DataFrame:
    """The outlook's payments, less any that is known after all, with each chance given that the firm still pays."""
    rows = ahead.sort_values(["security_id", "payment"], ignore_index=True)
    paying = (1 - rows.p_stop.groupby(rows.security_id).cumsum() + rows.p_stop).clip(lower=1e-6)
    chances = {name: (rows[name] / paying).clip(upper=1) for name in ("p_raise", "p_cut", "p_stop")}
    # The outlook expects neither gain nor loss of a payer whose amount goes up and down, and gives only a variance.
    is_variable = (rows.gain == 0) & (rows.p_raise > 0)
    spread = np.sqrt((rows.variance - rows.loss * (1 - rows.loss)).clip(lower=0).groupby(rows.security_id).cumsum())
    estimate = _days_after(rows.ex_date, rows.security_id.map(lags))
    # One that is merely late has yet to be paid. One that the feed has lost was paid on time.
    may_come = rows.ex_date >= day - pd.Timedelta(days=MISSING_AFTER)
    estimate = np.where(may_come, np.maximum(estimate, banking_days(day_numbers(np.array([day])) + 1)), estimate)
    rows = rows.assign(
        kind="regular",
        pay_date=rows.pay_date.where(rows.pay_date.notna(), estimate),
        pay_date_is_estimated=True,
        spread=spread.clip(upper=1).where(is_variable, 0),
        **chances,
    )
    recent = known[(known.kind == "regular") & (known.ex_date > day - pd.Timedelta(days=YEAR))]
    pairs = rows.reset_index(names="row").merge(recent[["security_id", "ex_date"]], on="security_id")
    is_known = (pairs.ex_date_x - pairs.ex_date_y).dt.days.abs() < _SAME_PAYMENT * YEAR / pairs.frequency
    return rows.drop(pairs.row[is_known])
