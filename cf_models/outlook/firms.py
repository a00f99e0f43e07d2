"""Each firm's outlook on one day, and its past forecasts beside what it then did."""

import numpy as np
import pandas as pd

from cf_models.outlook import HORIZONS, schedule
from cf_models.outlook.amounts import per_share
from cf_models.outlook.chances import Chances, standing_suspensions
from cf_models.outlook.pairs import Pairs
from cf_models.outlook.panel import YEAR, as_dates, last_days, month_numbers
from cf_models.outlook.payments import Expected, Upcoming
from cf_models.outlook.sums import Month, payments_until, spells_in_force

_NO_DATE = np.datetime64("NaT")
_MOMENTS = ["gain", "loss", "variance"]
_FORECASTS_AT_ONCE = 2**14  # each takes two kilobytes while it is worked out


def next_payments(month: Month, split_factors: pd.Series | None = None) -> pd.DataFrame:
    """On a month's one day, a year of the payments that have yet to go ex. Amounts are before any split.

    `split_factors`, by security, put raises on the grid of that day's share where it has split since its last dividend.
    """
    panel, day = month.panel, month.days.item()
    foreseen = _foreseen(month.upcoming, month.expected, day, split_factors).drop(columns=_MOMENTS)
    known = panel.index[(panel.known <= day) & (panel.due > day) & ~panel.is_filled]
    declared = panel.named(known).assign(
        status="declared",
        declaration_date=as_dates(panel.known[known]),
        ex_date=as_dates(panel.due[known]),
        pay_date=panel.rows.pay_date.to_numpy()[known],
        amount=panel.cash[known],
        expected_amount=panel.cash[known],
        frequency=panel.frequency[known],
    )
    payments = pd.concat([declared, foreseen]).sort_values(["security_id", "ex_date"], ignore_index=True)
    payments["payment"] = payments.groupby("security_id").cumcount() + 1
    # The last of a year's payments may fall a little over a year on.
    is_near = (payments.ex_date <= as_dates(day + int(YEAR))) | (payments.payment <= payments.pop("frequency"))
    return payments[is_near | (payments.status == "declared")].reset_index(drop=True)


def payments_ahead(chances: Chances, day: int, split_factors: pd.Series | None = None) -> pd.DataFrame:
    """The payments not yet declared on `day`, to the end of the year after next, for a share of that day."""
    panel, month = chances.panel, int(month_numbers(day))
    spells, last = spells_in_force(panel, day, day)[0], int(last_days(month // 12 * 12 + 35))
    upcoming = Upcoming(chances, spells, payments_until(panel, panel.spells.row[spells], last), month)
    payments = _foreseen(upcoming, upcoming.expected(np.array([[day]])), day, split_factors)
    payments = payments[payments.ex_date <= as_dates(last)].reset_index(drop=True)
    factor = 1 if split_factors is None else payments.security_id.map(split_factors).astype(float).fillna(1)
    amounts = {name: per_share(payments[name].to_numpy(), np.asarray(factor)) for name in ("amount", "expected_amount")}
    numbered = payments.assign(date=as_dates(day), payment=payments.groupby("security_id").cumcount() + 1, **amounts)
    return numbered.drop(columns=["ticker", "name", "industry", "in_sample", "declaration_date"])


def _foreseen(upcoming: Upcoming, expected: Expected, day: int, split_factors: pd.Series | None) -> pd.DataFrame:
    """A row for each of the upcoming payments, except those that a suspender has already missed."""
    panel, rows, is_past = upcoming.chances.panel, upcoming.row, upcoming.ex_date <= day
    securities = panel.securities[panel.firm[rows]]
    factor = None if split_factors is None else split_factors.reindex(securities, fill_value=1).to_numpy(dtype=float)
    amount = upcoming.likeliest(expected, factor)[0]
    # While an inferred suspension is more likely a hole in the feed, its payment is only overdue.
    is_suspended = panel.spells.is_suspended[upcoming.spell] & (amount[upcoming.starts] == 0)[upcoming.owner]
    is_expected = ~is_suspended & ~is_past
    # A declaration that is late can come on the next trading day at the earliest.
    next_session = panel.sessions[np.searchsorted(panel.sessions, day, side="right")]
    declared_on = np.maximum(schedule.nearest_session(panel, upcoming.declared_on), next_session)
    return panel.named(rows).assign(
        status=np.select([is_suspended, is_past], ["suspended", "overdue"], "expected"),
        declaration_date=np.where(is_expected, as_dates(declared_on), _NO_DATE),
        ex_date=as_dates(upcoming.ex_date),
        pay_date=np.where(is_expected, _pay_dates(upcoming), _NO_DATE),
        amount=amount,
        expected_amount=expected.amount[0],
        p_raise=expected.p_raise[0].round(6),
        p_cut=expected.p_cut[0].round(6),
        p_stop=expected.p_stop[0].round(6),
        frequency=panel.frequency[rows],
        **{name: getattr(expected, name)[0].round(10) for name in _MOMENTS},
    )[~(is_suspended & is_past)]


def _pay_dates(upcoming: Upcoming) -> np.ndarray:
    """As long after the ex-date as a year before, or as last time, and in the same month as a year before."""
    panel, rows = upcoming.chances.panel, upcoming.row
    lags = (panel.rows.pay_date - panel.rows.due_on).dt.days.to_numpy(dtype=float)
    lags = np.where(lags >= 0, lags, np.nan)  # a pay date before its ex-date is a slip, or a one-off
    twin, years = schedule.known_twin(panel, rows, upcoming.ahead), schedule.year_before(panel, rows, upcoming.ahead)[1]
    lag = np.where(np.isnan(lags[twin]), lags[rows], lags[twin])
    days = schedule.nearest_session(panel, upcoming.ex_date + np.nan_to_num(lag))
    # A firm that pays on the first of the month goes on doing so, while its ex-date keeps a weekday.
    opens, closes = panel.sessions_around(month_numbers(panel.due[twin] + np.nan_to_num(lag)) + 12 * years)
    in_month = np.clip(days, panel.sessions.take(opens, mode="clip"), panel.sessions.take(closes - 1, mode="clip"))
    days = np.where((np.abs(in_month - days) <= 7) & (in_month >= upcoming.ex_date), in_month, days)
    return np.where(np.isnan(lag), _NO_DATE, as_dates(days))


def twelve_months(month: Month) -> pd.DataFrame:
    """On a month's one day, each firm's part in the outlook and its own growth. Dollars are at its latest shares."""
    panel, rows = month.panel, month.rows
    # The sums give a suspender a chance of paying again within the month. That is no base for a ratio.
    has_paid = ~panel.spells.is_suspended[month.spells] | (panel.due[rows] > last_days(month.month - 13))
    firms = panel.named(rows).assign(dividends=month.totals(0).dividends[0] * has_paid, is_counted=month.has_base)
    pairs = Pairs(panel, rows, month.days.item(), next_payments(month))
    return pd.concat(
        firms.assign(
            horizon=horizon, expected_dividends=month.totals(months_on).dividends[0], **pairs.growth(months_on)
        )
        for horizon, months_on in HORIZONS.items()
    )


def past_forecasts(chances: Chances, first_day: int) -> pd.DataFrame:
    """What each of the sample's declarations since `first_day` implied for the next payment, if its fate is known."""
    panel, spells = chances.panel, chances.panel.spells
    is_stop = np.isin(spells.row, spells.row[standing_suspensions(panel, chances.last_day)[0]])
    following = np.minimum(spells.row + 1, len(panel.index) - 1)
    is_paid = (following > spells.row) & panel.follows[following] & ~panel.is_filled[following]
    is_scored = panel.in_sample[spells.row] & ~spells.is_suspended & (spells.start >= first_day)
    chosen = np.flatnonzero(is_scored & (is_stop | is_paid))
    if not len(chosen):
        return pd.DataFrame()
    batches = np.split(chosen, range(_FORECASTS_AT_ONCE, len(chosen), _FORECASTS_AT_ONCE))
    return pd.concat((_forecasts(chances, each, following[each], is_stop[each]) for each in batches), ignore_index=True)


def _forecasts(chances: Chances, chosen: np.ndarray, following: np.ndarray, is_stop: np.ndarray) -> pd.DataFrame:
    """From the start of each chosen spell, beside its `following` payment or its stop."""
    panel = chances.panel
    day, rows = panel.spells.start[chosen], panel.spells.row[chosen]
    upcoming = Upcoming(chances, chosen, np.ones(len(chosen), np.int64), month_numbers(day))
    expected, last = upcoming.expected(day), panel.amount[rows]
    last_gap = np.where(panel.follows[rows], panel.due[rows] - panel.due[rows - 1], YEAR // panel.frequency[rows])
    likeliest, came = upcoming.likeliest(expected), np.where(is_stop, 0, panel.amount[following])
    factor = chances.amounts.factor[rows]
    moves = [is_stop, panel.rise[following] > 0, panel.fall[following] > 0]
    return pd.DataFrame(
        {
            "security_id": panel.securities[panel.firm[rows]],
            "date": as_dates(day),
            "change": likeliest / last - 1,
            "expected_change": expected.amount / last - 1,
            "p_raise": expected.p_raise,
            "p_cut": expected.p_cut,
            "p_stop": expected.p_stop,
            "ex_date": as_dates(upcoming.ex_date),
            "same_gap_date": as_dates(panel.due[rows] + last_gap),
            "outcome": np.select(moves, ["stop", "raise", "cut"], "repeat"),
            "actual_change": came / last - 1,
            "actual_ex_date": np.where(is_stop, _NO_DATE, as_dates(panel.due[following])),
            "last_amount": per_share(last, factor),
            "amount": per_share(likeliest, factor),
            "actual_amount": per_share(came, factor),
        }
    )
