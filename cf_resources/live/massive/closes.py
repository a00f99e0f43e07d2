"""Closing prices as traded, at month ends and on the latest session. One request gives the whole market's day.

A stored close is never changed, since recorded forecasts rest on it.
"""

import json
from datetime import date, timedelta

from cf_resources.bundled import digest
from cf_resources.calendar import trading_days
from cf_resources.live.failures import SourceFailure
from cf_resources.live.massive.api import FREE_HISTORY, HISTORY_REMEDY, MassiveApi, is_plan_limit
from cf_resources.live.massive.lists import Lists
from cf_resources.live.remedies import with_remedy
from cf_resources.live.source import Pull
from cf_resources.settings.sources import MassiveSettings

_HEADER = "ticker,session_date,unadjusted_close"
# By day, the `massive.tickers` for which its closes were taken.
_SAMPLES = "closes"
_NONE_BEFORE = date(2003, 9, 10)
_FAILURES_IN_A_ROW = 3
# A yearly payer is one for this long after its ex-date.
_STILL_A_PAYER = timedelta(550)
# Among fewer recent payers, a few renamed ones would make a whole reply look short.
_ENOUGH_TO_JUDGE, _RECENT = 20, timedelta(100)


def wanted_days(settings: MassiveSettings, today: date) -> list[date]:
    """The latest session and each month's last, newest first."""
    # Only a `start` of the user's own suggests a plan with more history.
    first = max(min(settings.start or today, today - FREE_HISTORY), _NONE_BEFORE)
    last_of_month = {day.replace(day=1): day for day in _sessions(first.year, today) if first <= day <= today}
    return sorted(last_of_month.values(), reverse=True)


def session_before(day: date) -> date:
    return max(each for each in _sessions(day.year - 1, day) if each < day)


def _sessions(first_year: int, through: date) -> list[date]:
    return list(trading_days(first_year, through.year).date)


def _is_month_end(day: date) -> bool:
    return not any(each > day and each.month == day.month for each in _sessions(day.year, day))


def as_csv(day: date, closes: dict[str, float]) -> bytes:
    return "\n".join([_HEADER, *(f"{ticker},{day},{closes[ticker]}" for ticker in sorted(closes)), ""]).encode()


def price_failure(failure: SourceFailure) -> SourceFailure:
    """With a remedy that suits prices."""
    if is_plan_limit(failure):
        cause = str(failure).replace(HISTORY_REMEDY, "Check that your plan has daily aggregates.")
    else:
        cause = with_remedy("massive", failure)
    return SourceFailure(failure.kind, f"{cause} Set `massive.prices = false` to go without them")


def update_closes(api: MassiveApi, pull: Pull, lists: Lists) -> None:
    """Never raises: the dividends are whole without prices, so a failure here is a warning."""
    try:
        _Closes(api, pull, lists).update()
    except Exception as error:
        failure = price_failure(pull.failure_from(error))
        pull.warn(f"some prices are missing ({failure.kind}), and each run asks for them again: {failure}")


class _Closes:
    def __init__(self, api: MassiveApi, pull: Pull, lists: Lists) -> None:
        self._api, self._pull, self._lists = api, pull, lists
        self._sample = digest(sorted({ticker.upper() for ticker in pull.settings.massive.tickers}))[:8]
        self._samples: dict[str, str] = json.loads(pull.downloads.watermark(_SAMPLES) or "{}")
        self._files = set(pull.downloads.names("closes/"))
        self._wanted = wanted_days(pull.settings.massive, pull.today)

    def update(self) -> None:
        """Each day is kept at once, so that a download that stops goes on from there."""
        pull, due = self._pull, self._due()
        progress, failures, in_a_row = pull.progress("massive: days of prices", len(due)), [], 0
        for day in due:
            is_old = day < pull.today - FREE_HISTORY
            if is_old and pull.is_out_of_time:
                pull.warn(f"the prices up to {day} are left to later runs, by `massive.minutes_per_run`")
                break
            try:
                self._take_day_or_the_one_before(day)
                in_a_row = 0
            except SourceFailure as failure:
                if is_old and is_plan_limit(failure):
                    pull.say(f"massive: the plan has no prices as old as {day}. The later ones serve.")
                    break
                failures.append(failure)
                in_a_row += 1
                # Each time-out would keep the dividends waiting for minutes more.
                if failure.is_general or failure.kind == "timeout" or in_a_row >= _FAILURES_IN_A_ROW:
                    break
            progress.advance()
        if failures:
            raise failures[0]

    def _due(self) -> list[date]:
        if not self._wanted:
            return []
        latest, *earlier = self._wanted
        taken = set(map(date.fromisoformat, self._samples))
        days = {*earlier, *(day for day in taken if self._wanted[-1] <= day <= latest and not self._has_file(day))}
        # A run as of an earlier day adds no close that the rows recorded since did not see.
        if latest >= max(taken, default=latest) or _is_month_end(latest):
            days.add(latest)
        return sorted((day for day in days if not self._is_held(day)), reverse=True)

    def _has_file(self, day: date) -> bool:
        return _name(day) in self._files

    def _is_held(self, day: date) -> bool:
        return self._has_file(day) and self._samples.get(str(day)) == self._sample

    def _take_day_or_the_one_before(self, day: date) -> None:
        """The calendar may lack a closure, and the free plan refuses a session for some hours after it has closed."""
        of_all_stocks = _is_month_end(day)
        try:
            if self._take(day, of_all_stocks):
                return
        except SourceFailure as failure:
            if not (is_plan_limit(failure) and day == self._wanted[0]):
                raise
        if not self._take(before := session_before(day), of_all_stocks):
            raise SourceFailure("empty_reply", f"Massive has no closes for {day} or {before}")

    def _take(self, day: date, of_all_stocks: bool) -> bool:
        """False if Massive has nothing for the day. Month ends cover non-payers too, which may pay later."""
        if self._is_held(day):
            return True
        if not (closes := self._api.closes(day)):
            return False
        # After a stock has left, a fund may have its ticker.
        listed = {each["ticker"] for each in self._lists.listings if (each["delisted_utc"] or "9999")[:10] >= str(day)}
        recent = listed & self._payers(day - _RECENT, day)
        if len(recent) >= _ENOUGH_TO_JUDGE and 2 * (found := len(recent & set(closes))) < len(recent):
            raise SourceFailure("cut_off", f"the closes of {day} have only {found:,} of {len(recent):,} recent payers")
        wanted = listed if of_all_stocks else listed & self._payers(day - _STILL_A_PAYER, date.max)
        kept = {ticker: closes[ticker] for ticker in wanted & set(closes)} | self._stored(day)
        samples = self._samples | {str(day): self._sample}
        with self._pull.downloads.batch() as batch:
            batch.save(_name(day), as_csv(day, kept), is_data=bool(kept))
            batch.mark(_SAMPLES, json.dumps(samples))
        self._samples = samples
        self._files.add(_name(day))
        return True

    def _payers(self, first: date, last: date) -> set[str]:
        since, until = str(first), str(last)
        return {each["ticker"] for each in self._lists.dividends if since <= each["ex_dividend_date"] <= until}

    def _stored(self, day: date) -> dict[str, float]:
        rows = [line.split(",") for line in (self._pull.downloads.read(_name(day)) or b"").decode().splitlines()[1:]]
        return {ticker: float(close) for ticker, _, close in rows}


def _name(day: date) -> str:
    return f"closes/{day}.csv"
