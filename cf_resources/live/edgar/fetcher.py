"""Each thing that a day needs from EDGAR, taken from the journal if it was fetched before."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache, partial
from typing import Any

from pandas.tseries.holiday import USFederalHolidayCalendar
from pydantic import TypeAdapter

from cf_models.filings import classify
from cf_resources.edgar.submissions import parse_filings, trimmed
from cf_resources.errors import InputError
from cf_resources.live.edgar.api import EdgarApi
from cf_resources.live.edgar.hits import Hit, Page, envelope
from cf_resources.live.edgar.index import REPORT, Entry, Index
from cf_resources.live.edgar.journal import Journal
from cf_resources.live.edgar.search import hits_by_day
from cf_resources.live.edgar.store import Store
from cf_resources.live.failures import SourceFailure
from cf_resources.live.source import Pull

_MENTION = re.compile("dividend|distribution", re.IGNORECASE)
# For this long, what EDGAR lacks may be merely late.
_SETTLING = timedelta(4)


@dataclass(frozen=True)
class Searched:
    hits: list[Hit] | None  # None if the day has to come from the index


@dataclass(frozen=True)
class Listed:
    reports: list[Entry] | None  # None if the index is not out yet
    broken_rows: list[str] = field(default_factory=list)


_SEARCHED, _LISTED, _PAGE, _TEXT = TypeAdapter(Searched), TypeAdapter(Listed), TypeAdapter(Page), TypeAdapter(str)
_PROFILE = TypeAdapter(dict[str, Any])


class Fetcher:
    """The methods that take a day raise SourceFailure for what they cannot get."""

    def __init__(self, pull: Pull, api: EdgarApi, journal: Journal, store: Store) -> None:
        self._api, self._journal, self._store = api, journal, store
        self._today, self._looks_for = pull.today, pull.settings.edgar.looks_for

    def is_recent(self, day: date) -> bool:
        return self._today - day <= _SETTLING

    def searched_before(self, day: date) -> Searched | None:
        return self._journal.read(self._search_name(day), _SEARCHED)

    def search(self, days: Sequence[date]) -> dict[date, Searched]:
        """The phrases for suspensions miss unusual wordings. For a few recent days, every mention can be read."""
        sought = "dividends" if all(map(self.is_recent, days)) else self._looks_for
        searched = {day: Searched(hits) for day, hits in hits_by_day(self._page, sought, days).items()}
        final = {day for day, found in searched.items() if found.hits is not None and not self.is_recent(day)}
        with self._journal.at_once():
            for day, found in searched.items():
                self._journal.keep(self._search_name(day), _SEARCHED, found, day if day in final else None)
        return searched

    def index(self, day: date) -> Listed:
        final, tonight = f"index {day}", f"index {day} on {self._today}"
        if held := self._journal.read(final, _LISTED) or self._journal.read(tonight, _LISTED):
            return held
        if (index := self._index(day)) is None:
            return self._journal.keep(tonight, _LISTED, Listed(None), None)
        # A joint filing is listed once for each party.
        reports = {entry.accession: entry for entry in index if entry.form == REPORT}
        listed = Listed([entry for _, entry in sorted(reports.items())], index.broken_rows)
        name, until = (tonight, None) if listed.broken_rows else (final, day)
        return self._journal.keep(name, _LISTED, listed, until)

    def text(self, wanted: Hit | Entry, day: date) -> str:
        """A document's body, or what is read of a submission, which is nothing unless it has what is looked for."""
        return self._journal.kept(f"{self._looks_for} {name_of(wanted)}", _TEXT, day, partial(self._text, wanted))

    def company(self, cik: str, day: date | None) -> None:
        """The profile is stored even if the share counts fail."""
        profile = self._journal.kept(f"profile {cik}", _PROFILE, day, lambda: self._api.profile(cik) or {})
        try:
            company = profile and profile | {"facts": self._api.facts(cik)}
        except SourceFailure:
            self._store.save_company(cik, profile, None)
            raise
        self._store.save_company(cik, company, self._today)

    def _page(self, query: str, first: date, last: date, offset: int) -> Page:
        name = f"page {first} {self._as_known(last)} {offset} {query}"
        return self._journal.kept(name, _PAGE, None, partial(self._api.search, query, first, last, offset))

    def _search_name(self, day: date) -> str:
        return f"{self._looks_for} {self._as_known(day)}"

    def _as_known(self, day: date) -> str:
        return f"{day} on {self._today}" if self.is_recent(day) else str(day)

    def _index(self, day: date) -> Index | None:
        try:
            index = self._api.daily_index(day)
        except SourceFailure as failure:
            if failure.is_general or self.is_recent(day) or not (index := self._from_quarter(day)):
                raise
        if index is not None or day in _holidays(day.year):
            return Index() if index is None else index
        return None if self.is_recent(day) else self._api.from_quarterly_index(day)

    def _from_quarter(self, day: date) -> Index | None:
        try:
            return self._api.from_quarterly_index(day)
        except SourceFailure as failure:
            if failure.is_general:
                raise
            return None

    def _text(self, wanted: Hit | Entry) -> str:
        text = self._api.document(wanted) if isinstance(wanted, Hit) else self._api.submission(wanted)
        if text is None:
            raise SourceFailure("not_found", "it is listed, but is not on EDGAR")
        text = text if isinstance(wanted, Hit) else trimmed(text)
        if not _MENTION.search(text):
            return ""
        try:
            # A fault shows here, or the reader would refuse the whole day for it.
            filings = list(parse_filings(envelope({wanted: text}) if isinstance(wanted, Hit) else text))
        except InputError as error:
            raise SourceFailure("unreadable", str(error)) from None
        labels = (classify(filing.text, filing.filed).label for filing in filings)
        return text if self._looks_for == "dividends" or {"suspension", "resumption"} & set(labels) else ""


def name_of(wanted: Hit | Entry) -> str:
    return f"filing {wanted.accession}" + (f" ({wanted.file_name})" if isinstance(wanted, Hit) else "")


@cache
def _holidays(year: int) -> set[date]:
    return set(USFederalHolidayCalendar().holidays(date(year, 1, 1), date(year, 12, 31)).date)
