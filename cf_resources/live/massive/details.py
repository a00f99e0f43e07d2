"""Massive gives a share count only in a ticker's details, at one request for each ticker and day."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta

from cf_resources.live.downloads import Downloads
from cf_resources.live.failures import SourceFailure
from cf_resources.live.massive.api import FREE_HISTORY, MassiveApi, Record, day_of, is_plan_limit
from cf_resources.live.progress import spoken
from cf_resources.live.source import Pull
from cf_resources.settings.sources import MassiveSettings

SHARES = "share_class_shares_outstanding"
# The payers that a run asks about even when its time is up: on a first download, and on a later one.
FIRST_DOWNLOAD_COUNTS, _LATER_COUNTS = 60, 5

_KEPT_FIELDS = (SHARES, "cik", "sic_code")
_OVERDUE_DAYS = 30
_FAILURES_IN_A_ROW = 3
_WORTH_A_HINT_MINUTES = 60

Details = dict[str, dict[date, Record]]  # by ticker and day


def update_details(
    api: MassiveApi,
    pull: Pull,
    dividends: list[Record],
    sizes: Mapping[str, float] | None = None,
    in_full: bool = False,
) -> Details:
    """Each answer is kept at once, so that a download that stops goes on from there. The largest come first.

    As the SEC's last resort, Massive is asked only about the latest declaration, unless `in_full`.
    """
    downloads, settings, paid = pull.downloads, pull.settings.massive, by_ticker(dividends)
    details = held_details(downloads, paid)
    free_from = pull.today - FREE_HISTORY
    # Only a `start` of the user's own suggests a plan with more history.
    oldest = date.min if settings.start else free_from
    at_least = _LATER_COUNTS if downloads.watermark("through") else FIRST_DOWNLOAD_COUNTS
    largest = sorted(paid, key=lambda ticker: (-(sizes or {}).get(ticker, 0), ticker))
    in_full = in_full or settings.counted_by == "massive"
    due = _in_order(
        {each: _days_to_ask(paid[each], details[each], settings, oldest, pull.today, in_full) for each in largest}
    )
    _announce(pull, len(due))
    progress, left, failures = pull.progress("massive: share counts", len(due), can_wait=True), 0, []
    for position, (ticker, day) in enumerate(due):
        if pull.is_out_of_time and (position >= at_least or details[ticker]):
            left += 1
            continue
        if day < oldest:
            continue
        try:
            answer = api.details(ticker, day)
        except SourceFailure as failure:
            failures.append(failure)
            if is_plan_limit(failure) and day < free_from:
                pull.say(f"massive: the plan has no share counts as old as {day}. Each payer's earliest one serves.")
                oldest = free_from
            elif failure.is_general or len(failures) >= _FAILURES_IN_A_ROW:
                raise
            else:
                pull.put_off(f"{ticker}'s share count of {day} failed ({failure})")
            continue
        details[ticker][day], failures = {field: answer.get(field) for field in _KEPT_FIELDS}, []
        content = json.dumps({str(asked): found for asked, found in sorted(details[ticker].items())})
        with downloads.batch() as batch:
            batch.save(_name(ticker), content.encode(), is_data=False)
        progress.advance()
    # Beside the SEC's counts, only a payer with no count at all is worth a warning, which the caller gives.
    if left and settings.counted_by == "massive":
        pull.put_off(f"{left:,} share counts are still to come")
    return details


def by_ticker(dividends: Iterable[Record]) -> dict[str, list[Record]]:
    grouped = defaultdict(list)
    for dividend in dividends:
        grouped[dividend["ticker"]].append(dividend)
    return dict(grouped)


def held_details(downloads: Downloads, tickers: Iterable[str]) -> Details:
    stored = set(downloads.names("details/"))
    held = {ticker: downloads.read(_name(ticker)) if _name(ticker) in stored else None for ticker in tickers}
    return {
        ticker: {date.fromisoformat(day): found for day, found in json.loads(content or "{}").items()}
        for ticker, content in held.items()
    }


def _name(ticker: str) -> str:
    return f"details/{ticker}.json"


def _in_order(days: dict[str, list[date]]) -> list[tuple[str, date]]:
    """Every payer's first day, then every payer's second, and so on."""
    ranked = [(rank, ticker, day) for ticker, due in days.items() for rank, day in enumerate(due)]
    return [(ticker, day) for _, ticker, day in sorted(ranked, key=lambda request: request[0])]


def _announce(pull: Pull, requests: int) -> None:
    settings = pull.settings.massive
    minutes = requests / settings.requests_per_second / 60
    if requests:
        pull.say(f"massive: {requests:,} share counts are due, which take {spoken(minutes)} at the rate that is set.")
    if minutes > _WORTH_A_HINT_MINUTES and settings.counted_by == "massive":
        pull.say('massive: with `massive.counted_by = "sec"` they take minutes (see docs/vendor-key.md).')


def _days_to_ask(
    dividends: list[Record],
    known: dict[date, Record],
    settings: MassiveSettings,
    oldest: date,
    today: date,
    in_full: bool,
) -> list[date]:
    """Newest first, each declaration that has no recent count before it, then each day on which one was overdue."""
    earliest = max(settings.share_counts_from or date.min, oldest)
    declared = sorted({day for day in map(known_on, dividends) if day <= today})
    counted = {day for day, found in known.items() if found.get(SHARES)}
    due = set()
    wanted = [day for day in declared if day >= earliest][0 if in_full else -1 :]
    # The industry comes with the details, so every payer is asked about at least once.
    for day in wanted or ([] if known else [max(day, oldest) for day in declared[-1:]]):
        if day not in known and not any(0 <= (day - other).days < settings.share_count_days for other in counted):
            due.add(day)
            counted.add(day)
    overdue = {day for day in overdue_days(dividends) if earliest <= day <= today} - due - set(known)
    return sorted(due, reverse=True) + sorted(overdue, reverse=True)


def overdue_days(dividends: list[Record]) -> Iterator[date]:
    """A count on such a day shows that the firm was still listed, which inferring a suspension needs."""
    regular = sorted(
        (date.fromisoformat(each["ex_dividend_date"]), known_on(each), each.get("frequency") or 0)
        for each in dividends
        if each.get("frequency") != 0  # a one-off; the field may also be absent
    )
    for position, (ex_date, _, frequency) in enumerate(regular):
        earlier = [day for day, _, _ in regular[:position] if day < ex_date]
        if frequency or earlier:
            # Unless told otherwise, a quarter at least: a count that comes too soon shows nothing.
            period = 365 // frequency if frequency else max(91, min(365, (ex_date - earlier[-1]).days))
            overdue = ex_date + timedelta(period + _OVERDUE_DAYS)
            if not any(day > ex_date and known <= overdue for day, known, _ in regular[position:]):
                yield overdue


def known_on(dividend: Record) -> date:
    return day_of(dividend, "declaration_date") or date.fromisoformat(dividend["ex_dividend_date"])
