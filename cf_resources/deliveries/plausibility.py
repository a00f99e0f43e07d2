"""The rules that need no earlier delivery: could a real market have paid like this?

What is usual comes from the panel's own history, since it differs between a list of survivors and all of CRSP.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from cf_resources.deliveries.verdicts import BROAD_MARKET, FAULT_COLUMNS, Unaccepted, Verdict
from cf_resources.plurals import counted
from cf_resources.tables.raw import SPLITS

_QUARTER, _MONTH = 91, 31
_OVERDUE_DAYS = 21  # as in due_payments.sql
_UNCONFIRMED, _RECENT, _FIVE_YEARS = (pd.Timedelta(days=days) for days in (150, 400, 1826))
_LEAST_USUAL_SHARE = 0.003
_STOPS_FOR_A_CUT = 4
_CRISIS = 0.01  # a share of payers in distress
_MOST_SILENT_SHARE = 0.25
_MOST_STARTING_SHARE = 0.05
_MOST_SILENT_WEIGHT = 0.025
_AVERAGE_FIRMS = 8  # whose weight may fall silent in any case
_LEAST_PAYMENTS = 20
_NOTICEABLE_WEIGHT = 0.002
_LARGE_WEIGHT = 0.005
_LARGEST_CHANGE = 0.015
_COLUMNS_BY_FILE = {
    "has_dividends": "dividends",
    "has_counts": "share counts",
    "has_splits": "splits",
    "is_listed": "listings",
}


def judge_plausibility(
    due: pd.DataFrame, securities: pd.DataFrame, files: pd.DataFrame, unaccepted: Unaccepted
) -> Iterator[Verdict]:
    """The frames are the tables `due_payments`, `delivered_securities` and `source_files`."""
    came = due[due.due_on.notna()].assign(date=lambda rows: rows.due_on)
    distress = _distress(due, _days_of(pd.concat([due.expected_on, came.date])))
    yield from _silence(due, distress, unaccepted)
    yield _sudden_payers(due, securities, unaccepted)
    yield _amounts_in_step(came, unaccepted)
    yield _odd_amounts(came, distress, unaccepted)
    yield _undated(came, unaccepted)
    yield _worst_of([*_cut_short(securities, unaccepted), _emptied(securities, files, unaccepted)])


def _silence(due: pd.DataFrame, distress: pd.Series, unaccepted: Unaccepted) -> Iterator[Verdict]:
    """In a crisis many firms stop, but others cut as well. When rows are missing, the rest go on as usual."""
    expected = due[due.is_due].assign(date=lambda rows: rows.expected_on)
    missed = expected[expected.due_on.isna() & ~expected.is_confirmed]
    days = _days_of(expected.date)
    payers = _within(expected.date, days, _QUARTER)
    usual = payers * max(_usual_share(_within(missed.date, days, _QUARTER), payers), _LEAST_USUAL_SHARE)
    distress = distress.reindex(days)
    calm = 2 * usual + 3 * np.sqrt(usual) + 2
    limit = np.maximum(calm, np.minimum(calm + _STOPS_FOR_A_CUT * distress * payers, _MOST_SILENT_SHARE * payers))
    # Long histories of ex-dates have real gaps: the closed market of September 2001, the dividends paid early in 2012.
    is_undated = 2 * _within(due.due_on[due.declaration_date.notna()], days, _QUARTER) < _within(
        due.due_on, days, _QUARTER
    )
    limit = np.maximum(limit, _MOST_SILENT_SHARE * payers * (is_undated & (days < expected.date.max() - _FIVE_YEARS)))
    missed = missed.assign(detail="nothing since " + _text(missed.last_due_on))

    silent = unaccepted("silent_payers", missed)
    yield _worst_window(
        "silent_payers", silent, payers, np.floor(limit), _QUARTER, "regular payers missed the dividend that was due"
    )

    yield _silent_dollars(unaccepted("silent_dollars", missed[~missed.has_paid_since]), payers, distress)


def _silent_dollars(gone: pd.DataFrame, payers: pd.Series, distress: pd.Series) -> Verdict:
    """A few giants can matter more than many small firms."""
    is_judged = (payers >= BROAD_MARKET) & (distress < _CRISIS)
    lost = _within(gone.date, payers.index, _QUARTER, gone.weight)[is_judged].reindex(payers.index, fill_value=0)
    if not lost.any():
        return Verdict("silent_dollars")
    most = np.maximum(_MOST_SILENT_WEIGHT, _AVERAGE_FIRMS / payers.clip(lower=1))
    day = (lost / most).idxmax()
    summary = (
        f"Firms that pay {lost[day]:.1%} of all dividends fell silent {_span(day, _QUARTER)}, with no wave of cuts"
    )
    return Verdict(
        "silent_dollars", 100 * lost[day], 100 * most[day], summary, _in_windows(gone, lost > most, _QUARTER)
    )


def _distress(due: pd.DataFrame, days: pd.DatetimeIndex) -> pd.Series:
    """The share of payers that lately cut, said that they stop or skipped their yearly raise, beyond the usual."""
    heard = due[due.due_on.notna() | due.is_confirmed]
    # A day's missed dividends are judged once they are overdue, with what is known by then.
    dates = heard.known_on.fillna(heard.expected_on) - pd.Timedelta(days=_OVERDUE_DAYS)
    is_cut = heard.is_confirmed | (heard.ratio < 0.995) & ~heard.is_set_aside.eq(True)
    cuts = _beyond_chance(dates[is_cut], dates, days)
    raises_due = dates[heard.is_raise_due]
    skips = _beyond_chance(raises_due[heard.ratio.between(0.995, 1.002)], raises_due, days)
    return ((cuts + skips) / _within(dates, days, _QUARTER).clip(lower=1)).rolling(_QUARTER, min_periods=1).max()


def _beyond_chance(some: pd.Series, among: pd.Series, days: pd.DatetimeIndex) -> pd.Series:
    found, whole = _within(some, days, _QUARTER), _within(among, days, _QUARTER)
    usual = whole * max(_usual_share(found, whole), _LEAST_USUAL_SHARE)
    return (found - 1.5 * usual - 1.5 * np.sqrt(usual)).clip(lower=0)


def _sudden_payers(due: pd.DataFrame, securities: pd.DataFrame, unaccepted: Unaccepted) -> Verdict:
    """A firm whose earlier dividends are missing reads as one that starts to pay, if it has earlier share counts."""
    first = securities.first_due_on
    starts = securities[
        (first > first.min() + _RECENT) & (first > securities.first_counted_on + pd.Timedelta(days=365))
    ]
    starts = unaccepted("sudden_payers", starts.assign(date=starts.first_due_on, detail="no dividend before"))
    days = _days_of(pd.concat([due.expected_on, starts.date]))
    # Each quarter's payers, as the busiest of the last year had them.
    payers = _within(due.expected_on, days, _QUARTER).rolling(365, min_periods=1).max()
    limit = np.floor(_MOST_STARTING_SHARE * payers) + 5
    among = payers + _within(starts.date, days, _QUARTER)
    return _worst_window("sudden_payers", starts, among, limit, _QUARTER, "payers have their first dividend")


def _amounts_in_step(came: pd.DataFrame, unaccepted: Unaccepted) -> Verdict:
    """Boards do not all change their dividends at once. A change of unit or currency does."""
    days, step = _days_of(came.date), np.log(came.ratio).abs()
    moved = unaccepted("amounts_in_step", came[step > 0.002].assign(detail=_from_and_to))
    verdicts = []
    for least, span, margin, what in (
        (0.002, _MONTH, 0.5, "dividends differ from the firm's last"),
        (0.4, _QUARTER, 0.15, "dividends differ by a third or more from the firm's last"),
    ):
        payments = _within(came.date, days, span)
        usual = _usual_share(_within(came.date[step > least], days, span), payments)
        limit = np.floor((usual + margin) * payments.clip(lower=_LEAST_PAYMENTS) + np.sqrt(payments) / 2)
        verdicts.append(_worst_window("amounts_in_step", moved[step[moved.index] > least], payments, limit, span, what))
    return _worst_of(verdicts)


def _odd_amounts(came: pd.DataFrame, distress: pd.Series, unaccepted: Unaccepted) -> Verdict:
    """One firm's amount, where it is large enough to move the market's figures."""
    came = came[~came.is_vouched.eq(True)]
    is_aside, power = came.is_set_aside.eq(True), np.log10(came.ratio)
    effect, off_round = came.weight * (came.ratio - 1), power - power.round()
    age = came.date.max() - came.date
    is_broad, is_new = came.security_id[age < _RECENT].nunique() >= BROAD_MARKET, age < _UNCONFIRMED
    is_crisis_cut = (power < 0) & (distress.reindex(came.date).to_numpy() >= _CRISIS)
    # Once later dividends have borne a change out, only a board's round figure in the wrong unit speaks against it.
    quarter_cents = 400 * came.amount / 10 ** power.round().clip(upper=0)
    is_in_doubt = is_new | (age < _RECENT) & ((quarter_cents - quarter_cents.round()).abs() < 1e-3)

    # A slipped decimal point, with or without a raise. Boards do cut by nine tenths, mostly in a crisis.
    has_slipped = (off_round.abs() < 0.002) | is_in_doubt & off_round.between(0, 0.08)
    has_slipped &= (power.round() != 0) & (effect.abs() > _NOTICEABLE_WEIGHT)
    has_slipped &= is_aside | (age < _RECENT) & (power < 0) & ~is_crisis_cut
    # What is set aside reads as a missed dividend.
    is_lost = is_aside & is_in_doubt & (came.weight > _LARGE_WEIGHT)
    # Any wrong digit can do this. The changes that were borne out set the scale.
    size = effect.abs().where(~is_aside & ~is_crisis_cut, 0)
    has_leapt = is_new & (size > max(_LARGEST_CHANGE, 1.5 * size[~is_new & (age < _FIVE_YEARS)].max()))
    odd = came[has_slipped | is_broad & (is_lost | has_leapt)]
    odd = unaccepted("odd_amounts", odd.assign(detail=_from_and_to))
    summary = f"{counted(len(odd), 'large dividend')} cannot be squared with the same firm's last one"
    return Verdict("odd_amounts", len(odd), 0, summary, odd[FAULT_COLUMNS])


def _undated(came: pd.DataFrame, unaccepted: Unaccepted) -> Verdict:
    """The index counts a dividend on the day that it was declared. Old history often lacks that day."""
    days = _days_of(came.date)
    undated = came[came.declaration_date.isna()].assign(detail="no declaration date")
    payments = _within(came.date, days, _QUARTER)
    a_year_before = (_within(undated.date, days, _QUARTER) / payments.clip(lower=1)).shift(365, fill_value=1)
    limit = np.floor((a_year_before + 0.15) * payments.clip(lower=_LEAST_PAYMENTS) + np.sqrt(payments))
    recent = unaccepted("undated", undated[undated.date > came.date.max() - _RECENT])
    return _worst_window("undated", recent, payments, limit, _QUARTER, "dividends have no declaration date")


def _cut_short(securities: pd.DataFrame, unaccepted: Unaccepted) -> Iterator[Verdict]:
    """Files are mostly sorted by firm, so one that breaks off lacks the firms that sort last."""
    for column, what in _COLUMNS_BY_FILE.items():
        # Only the payers' counts, splits and listings matter.
        firms = securities[securities.has_dividends | (column == "has_dividends")].sort_values("security_id")
        covered = np.flatnonzero(firms[column])
        if len(covered) < _LEAST_PAYMENTS:
            continue
        last = firms.iloc[covered[-1]]
        tail = firms.iloc[covered[-1] + 1 :].assign(date=pd.NaT, file=None, weight=0.0, detail=f"no {what}")
        tail = unaccepted("cut_short", tail)
        chance_of_none = 1 - len(covered) / (covered[-1] + 3)
        limit = np.ceil(max(np.log(1e-6) / np.log(chance_of_none), 0.05 * len(firms)))
        name = last.security_id if pd.isna(last.ticker) else last.ticker
        summary = f"The {what} end at {name}: the {len(tail):,} securities that sort after it have none"
        yield Verdict("cut_short", len(tail), limit, summary, tail[FAULT_COLUMNS])


def _emptied(securities: pd.DataFrame, files: pd.DataFrame, unaccepted: Unaccepted) -> Verdict:
    """A user may have no list of splits, but a broad market never has an empty one."""
    is_empty = (files.table_name == SPLITS.name) & (files.groupby("file").rows.transform("sum") == 0)
    if securities.has_splits.any() or securities.has_dividends.sum() < BROAD_MARKET or not is_empty.any():
        return Verdict("cut_short")
    empty = files[is_empty].assign(security_id="", ticker="every firm", date=pd.NaT, weight=0.0, detail="no splits")
    empty = unaccepted("cut_short", empty[:1])
    return Verdict("cut_short", len(empty), 0, "The file of splits has no rows", empty[FAULT_COLUMNS])


def _worst_of(verdicts: list[Verdict]) -> Verdict:
    """With the faults of all that fail, so that one acceptance covers them."""
    worst = max(verdicts, key=lambda verdict: (verdict.fails, verdict.measure / max(verdict.limit, 1)))
    failed = [verdict.faults for verdict in verdicts if verdict.fails]
    return replace(worst, faults=pd.concat(failed).drop_duplicates()) if failed else worst


def _worst_window(rule: str, faults: pd.DataFrame, among: pd.Series, limit: pd.Series, span: int, what: str) -> Verdict:
    """By the number of faults in the `span` days to each day."""
    if faults.empty:
        return Verdict(rule)
    found = _within(faults.date, among.index, span)
    day = (found / limit).idxmax()
    summary = f"{found[day]:,.0f} of {among[day]:,.0f} {what} {_span(day, span)}, where {limit[day]:,.0f} are plausible"
    return Verdict(rule, found[day], limit[day], summary, _in_windows(faults, found > limit, span))


def _in_windows(faults: pd.DataFrame, has_failed: pd.Series, span: int) -> pd.DataFrame:
    is_covered = has_failed[::-1].rolling(span, min_periods=1).max()[::-1] > 0
    return faults.loc[faults.date.isin(is_covered.index[is_covered]), FAULT_COLUMNS]


def _days_of(dates: pd.Series) -> pd.DatetimeIndex:
    return pd.date_range(dates.min(), dates.max()) if len(dates) else pd.DatetimeIndex([])


def _within(dates: pd.Series, days: pd.DatetimeIndex, span: int, weights: pd.Series | float = 1.0) -> pd.Series:
    """For each day, how many of the dates lie in the `span` days that end on it."""
    daily = pd.Series(weights, dates.index, dtype=float).groupby(dates).sum().reindex(days, fill_value=0)
    return daily.rolling(span, min_periods=1).sum()


def _usual_share(part: pd.Series, whole: pd.Series) -> float:
    shares = (part / whole)[whole > whole.max() / 4]
    return float(shares.median()) if len(shares) else 0


def _span(last: pd.Timestamp, days: int) -> str:
    return f"between {last - pd.Timedelta(days=days - 1):%F} and {last:%F}"


def _from_and_to(rows: pd.DataFrame) -> pd.Series:
    return "$" + _text(rows.last_amount.round(6)) + " then $" + _text(rows.amount.round(6))


def _text(values: pd.Series) -> pd.Series:
    return values.astype("str")
