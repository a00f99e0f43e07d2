"""EDGAR's downloads by day, the newest first. A day depends on no other, but their requests overlap."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from itertools import groupby
from typing import TypeVar

from cf_models.filings import classify
from cf_resources.edgar.submissions import parse_filings
from cf_resources.live.edgar.api import EdgarApi
from cf_resources.live.edgar.fetcher import Fetcher, Listed, Searched, name_of
from cf_resources.live.edgar.hits import Hit, envelope
from cf_resources.live.edgar.index import Entry
from cf_resources.live.edgar.journal import Journal, edgar_journal
from cf_resources.live.edgar.search import SEARCH_STARTS
from cf_resources.live.edgar.session import edgar_session
from cf_resources.live.edgar.shortfall import Shortfall, spans
from cf_resources.live.edgar.store import Store, is_done
from cf_resources.live.failures import SourceFailure
from cf_resources.live.overlap import Backlog
from cf_resources.live.source import Pull

T = TypeVar("T")


@contextmanager
def edgar_days(pull: Pull) -> Iterator["Days"]:
    with edgar_session(pull) as api:
        yield Days(pull, api)


class Days:
    def __init__(self, pull: Pull, api: EdgarApi) -> None:
        self._pull, self._api = pull, api
        self._store = Store(pull.downloads, pull.settings.edgar.looks_for)

    def fetch(self, day: date) -> None:
        self.fetch_all([day])

    def fetch_company(self, cik: str) -> None:
        self._store.save_company(cik, self._api.company(cik), self._pull.today)

    def fetch_all(self, needed: Sequence[date], can_wait: Sequence[date] = ()) -> None:
        """Store the days that are not done, and name all that is left, whatever the reason."""
        pull = self._pull
        needed, can_wait = ([day for day in days if is_due(pull, day)] for days in (needed, can_wait))
        left = Shortfall({*needed, *can_wait})
        try:
            with edgar_journal(pull.downloads.folder, pull.today) as journal:
                fetcher = Fetcher(pull, self._api, journal, self._store)
                _Stage(pull, fetcher, journal, self._store, left, needed, can_wait=False).run()
                _Stage(pull, fetcher, journal, self._store, left, can_wait, can_wait=True).run()
                journal.finish()
        except SourceFailure as failure:
            lacking = f". The filings of {spans(left.unfetched)} are not fetched yet" if left.unfetched else ""
            raise SourceFailure(failure.kind, f"{failure}{lacking}", retry=False) from None
        for line in left.lines():
            pull.put_off(line)


def is_due(pull: Pull, day: date) -> bool:
    return day.weekday() < 5 and day <= pull.today and not is_done(pull.downloads, day, pull.settings.edgar.looks_for)


@dataclass
class _Day:
    day: date
    is_open: bool = False  # to be come back to
    outcomes: dict[str, str] = field(default_factory=dict)  # by accession number
    submissions: list[str] = field(default_factory=list)


class _Stage:
    """Takes each day through its search or index, its texts, its filers and its storing. Each step adds the next."""

    def __init__(
        self,
        pull: Pull,
        fetcher: Fetcher,
        journal: Journal,
        store: Store,
        left: Shortfall,
        days: list[date],
        can_wait: bool,
    ) -> None:
        self._pull, self._fetcher, self._journal, self._store, self._left = pull, fetcher, journal, store, left
        self._days, self._can_wait = sorted(days, reverse=True), can_wait
        self._backlog = Backlog()
        self._progress = pull.progress(f"edgar: {'earlier days' if can_wait else 'days'}", len(days), can_wait)
        self._filers: set[str] = set()
        self._stored: list[date] = []
        self._not_out: list[date] = []

    def run(self) -> None:
        unsearched = []
        for day in self._days:
            may_search = self._pull.settings.edgar.narrow_by_search and day >= SEARCH_STARTS
            if searched := self._fetcher.searched_before(day) if may_search else Searched(None):
                self._begin(day, searched)
            else:
                unsearched.append(day)
        # A month at a time, and the days that may still change by themselves.
        for _, group in groupby(unsearched, lambda day: self._fetcher.is_recent(day) or (day.year, day.month)):
            days = list(group)
            self._step(days[0], partial(self._search, days), partial(self._after_search, days))
        self._backlog.work(lambda: self._journal.is_outage or (self._can_wait and self._pull.is_out_of_time))
        for day in self._not_out:
            self._pull.say(f"edgar: the index for {day} is not out yet.")
            if day not in self._left.failed_searches and not self._is_hole(day):
                self._left.unfetched.discard(day)
        if self._stored:
            self._pull.say(f"edgar: fetched {spans(self._stored)}.")

    def _is_hole(self, day: date) -> bool:
        later = (day + timedelta(ahead + 1) for ahead in range((self._pull.today - day).days))
        return any(each in self._stored or (each.weekday() < 5 and not is_due(self._pull, each)) for each in later)

    def _step(self, day: date, call: Callable[[], T], then: Callable[[T], None]) -> None:
        self._backlog.add(-day.toordinal(), [call], lambda results: then(results[0]))

    def _search(self, days: list[date]) -> dict[date, Searched] | SourceFailure:
        try:
            return self._fetcher.search(days)
        except SourceFailure as failure:
            # The search has a host of its own, so only a block says anything of the index.
            if failure.kind == "rate_limited":
                raise
            return failure

    def _after_search(self, days: list[date], found: dict[date, Searched] | SourceFailure) -> None:
        if isinstance(found, SourceFailure):
            self._pull.say(f"edgar: the search failed for {spans(days)}, so the daily index serves: {found}.")
            self._left.failed_searches |= dict.fromkeys(days, found)
            found = dict.fromkeys(days, Searched(None))
        for day, searched in found.items():
            self._begin(day, searched)

    def _begin(self, day: date, searched: Searched) -> None:
        if searched.hits is None:
            index = partial(self._journal.attempt, f"index {day}", partial(self._fetcher.index, day))
            self._step(day, index, partial(self._after_index, day))
        else:
            # The search can lag, so a recent day is asked again.
            self._fetch_texts(_Day(day, is_open=self._fetcher.is_recent(day)), searched.hits)

    def _after_index(self, day: date, listed: Listed | SourceFailure) -> None:
        if isinstance(listed, SourceFailure):
            self._left.failed_days[day] = listed
        elif listed.reports is None:
            self._not_out.append(day)
        else:
            work = _Day(day)
            for row in listed.broken_rows:
                name, failure = f"the index row {row[:120]!r}", SourceFailure("unreadable", "it is malformed")
                self._journal.note_failure(name, failure)
                self._set_aside(work, name, failure)
            self._fetch_texts(work, listed.reports)

    def _fetch_texts(self, work: _Day, wanted: Sequence[Hit | Entry]) -> None:
        calls = [
            partial(self._journal.attempt, name_of(each), partial(self._fetcher.text, each, work.day))
            for each in wanted
        ]
        self._backlog.add(-work.day.toordinal(), calls, partial(self._after_texts, work, wanted))

    def _after_texts(self, work: _Day, wanted: Sequence[Hit | Entry], texts: list[str | SourceFailure]) -> None:
        documents: dict[str, dict[Hit, str]] = defaultdict(dict)
        failed = {}
        passed_over = "no_mention" if self._pull.settings.edgar.looks_for == "dividends" else "no_news"
        for each, text in zip(wanted, texts, strict=True):
            work.outcomes[each.accession] = passed_over
            if isinstance(text, SourceFailure):
                failed[each] = text
            elif text and isinstance(each, Hit):
                documents[each.accession][each] = text
            elif text:
                work.submissions.append(text)
                work.outcomes[each.accession] = "kept"
        for accession, bodies in documents.items():
            work.submissions.append(envelope(bodies))
            work.outcomes[accession] = "kept"
        self._account_for(work, failed)
        self._step(work.day, partial(self._filers_with_news, work), partial(self._fetch_filers, work))

    def _account_for(self, work: _Day, failed: dict[Hit | Entry, SourceFailure]) -> None:
        missing = [each for each, failure in failed.items() if failure.kind == "not_found" and isinstance(each, Entry)]
        # An old index still lists the few filings that were withdrawn.
        are_withdrawn = not self._fetcher.is_recent(work.day) and len(missing) <= max(2, len(work.outcomes) // 10)
        if missing:
            self._pull.say(f"edgar: {len(missing)} of the 8-Ks listed for {work.day} are not on EDGAR.")
        for each, failure in failed.items():
            if work.outcomes[each.accession] != "kept":
                work.outcomes[each.accession] = "missing" if each in missing else "failed"
            if not (are_withdrawn and each in missing):
                self._set_aside(work, name_of(each), failure)

    def _filers_with_news(self, work: _Day) -> list[str]:
        """Beside a feed of dividends, industries and share counts come with that feed."""
        if self._pull.settings.edgar.looks_for == "suspensions":
            return []
        return [
            filing.cik
            for filing in parse_filings("".join(work.submissions))
            if filing.cik
            and not self._store.knows_company(filing.cik, work.day)
            and classify(filing.text, filing.filed).label != "none"
        ]

    def _fetch_filers(self, work: _Day, ciks: list[str]) -> None:
        names = {f"filer {cik}": cik for cik in ciks if cik not in self._filers}
        self._filers.update(ciks)
        calls = [
            partial(self._journal.attempt, name, partial(self._fetcher.company, cik, work.day))
            for name, cik in names.items()
        ]
        self._backlog.add(-work.day.toordinal(), calls, partial(self._after_filers, work, list(names)))

    def _after_filers(self, work: _Day, names: list[str], results: list[SourceFailure | None]) -> None:
        for name, failure in zip(names, results, strict=True):
            if failure:
                self._set_aside(work, name, failure)
        self._step(work.day, partial(self._save, work), partial(self._after_saving, work.day))

    def _save(self, work: _Day) -> SourceFailure | None:
        try:
            self._store.save_day(work.day, work.submissions, None if work.is_open else work.outcomes)
        except SourceFailure as failure:
            return failure
        if not work.is_open:
            self._journal.close_day(work.day)
        return None

    def _after_saving(self, day: date, failure: SourceFailure | None) -> None:
        if failure:
            self._left.failed_days[day] = failure
        else:
            self._left.unfetched.discard(day)
            self._stored.append(day)
        self._progress.advance()

    def _set_aside(self, work: _Day, name: str, failure: SourceFailure) -> None:
        if self._journal.is_given_up(name):
            self._pull.say(f"edgar: gave up on {name}: {failure}. A copy that you save is read with --data.")
        else:
            work.is_open = True
            self._left.set_aside[name] = failure
