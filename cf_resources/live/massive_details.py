"""Massive gives a share count only in a ticker's details, at one request for each ticker and day."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from cf_resources.live.massive_api import MassiveApi, Record, day_of
from cf_resources.live.source import Pull
from cf_resources.settings.sources import MassiveSettings

SHARES = "share_class_shares_outstanding"

_KEPT_FIELDS = (SHARES, "cik", "sic_code")
_OVERDUE_DAYS = 30

Details = dict[str, dict[date, Record]]  # by ticker and day


def update_details(api: MassiveApi, pull: Pull, dividends: list[Record]) -> Details:
    """Each answer is kept at once, so that a download that stops goes on from there."""
    downloads, settings = pull.downloads, pull.settings.massive
    by_ticker = defaultdict(list)
    for dividend in dividends:
        by_ticker[dividend["ticker"]].append(dividend)
    details: Details = {}
    for ticker in by_ticker:
        held = json.loads(downloads.read(_name(ticker)) or "{}")
        details[ticker] = {date.fromisoformat(day): found for day, found in held.items()}
    due = [
        (ticker, day)
        for ticker, paid in sorted(by_ticker.items())
        for day in _days_to_ask(paid, details[ticker], settings, pull.today)
    ]
    if due:
        minutes = len(due) / settings.requests_per_second / 60
        pull.say(f"Asking Massive for {len(due):,} share counts: about {minutes:,.0f} minutes at the rate that is set.")
    for ticker, day in due:
        answer = api.details(ticker, day)
        details[ticker][day] = {field: answer.get(field) for field in _KEPT_FIELDS}
        content = json.dumps({str(asked): found for asked, found in sorted(details[ticker].items())})
        with downloads.batch() as batch:
            batch.save(_name(ticker), content.encode(), is_data=False)
    return details


def _name(ticker: str) -> str:
    return f"details/{ticker}.json"


def _days_to_ask(
    dividends: list[Record], known: dict[date, Record], settings: MassiveSettings, today: date
) -> list[date]:
    """The day of each declaration that has no recent count before it, and each day on which one was overdue."""
    earliest = settings.share_counts_from or date.min
    declared = sorted({day for day in map(_known_on, dividends) if day <= today})
    counted = {day for day, found in known.items() if found.get(SHARES)}
    due = {day for day in _overdue_days(dividends) if earliest <= day <= today}
    # The industry comes with the details, so every payer is asked about at least once.
    for day in [day for day in declared if day >= earliest] or declared[-1:]:
        if day not in known and not any(0 <= (day - other).days < settings.share_count_days for other in counted):
            due.add(day)
            counted.add(day)
    return sorted(due - set(known))


def _overdue_days(dividends: list[Record]) -> Iterator[date]:
    """A count on such a day shows that the firm was still listed, which inferring a suspension needs."""
    regular = sorted(
        (date.fromisoformat(each["ex_dividend_date"]), _known_on(each), each.get("frequency") or 0)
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


def _known_on(dividend: Record) -> date:
    return day_of(dividend, "declaration_date") or date.fromisoformat(dividend["ex_dividend_date"])
