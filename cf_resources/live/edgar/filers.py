"""What the SEC knows of a feed's payers: each one's industry code and share counts, at two requests a firm."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from cf_resources.edgar.share_counts import Count, filed_counts, yearly_dividends
from cf_resources.live.downloads import Downloads
from cf_resources.live.edgar.api import EdgarApi
from cf_resources.live.edgar.session import edgar_session
from cf_resources.live.failures import SourceFailure
from cf_resources.live.overlap import overlapped
from cf_resources.live.source import Pull

_CIKS, _NAMES = "sec/tickers.json", "sec/names.json"
_PROFILE_LIFE = timedelta(365)
# For a firm that has declared nothing since. A little over a quarter, so that most payers declare first.
_FACTS_LIFE = timedelta(100)


class Company(NamedTuple):
    cik: str
    name: str | None


@dataclass
class Filer:
    sic: str | None = None
    counts: list[Count] = field(default_factory=list)
    yearly_dividends: float = 0
    fetched: dict[str, date] = field(default_factory=dict)  # when its "profile" and its "facts" last came
    has_failed: bool = False  # in this run

    @property
    def is_whole(self) -> bool:
        return len(self.fetched) == 2


class SecFilers:
    """Each reply is kept at once, so that a download that stops goes on from there."""

    def __init__(self, pull: Pull) -> None:
        self._pull, self._downloads = pull, pull.downloads
        self._filers: dict[str, Filer] = {}

    def __getitem__(self, cik: str) -> Filer:
        if cik not in self._filers:
            self._filers[cik] = _loaded(self._downloads.read(_name(cik)))
        return self._filers[cik]

    def listed(self) -> dict[str, str]:
        """The CIK of each of today's tickers, with the largest firms first."""
        return {ticker: company.cik for ticker, company in todays_companies(self._pull).items()}

    def update(self, declared: Mapping[str, date]) -> None:
        """`declared` is each CIK's latest declaration, in the order in which to ask."""
        due = [(cik, part) for cik, day in declared.items() for part in self._due(self[cik], day)]
        if not due:
            return
        progress, failures = self._pull.progress("massive: industries and share counts from the SEC", len(due)), []
        with edgar_session(self._pull) as api:
            for (cik, part), answer in overlapped(lambda request: _fetch(api, *request), due):
                progress.advance()
                if isinstance(answer, SourceFailure):
                    self[cik].has_failed = True
                    failures.append(answer)
                else:
                    self._keep(cik, part, answer)
        if failures:
            self._pull.say(
                f"massive: {len(failures):,} of the SEC's replies were set aside, and the next run asks again. "
                f"The first: {failures[0]}."
            )

    def _due(self, filer: Filer, declared: date) -> Iterable[str]:
        today = self._pull.today
        profile, facts = (filer.fetched.get(part, date.min) for part in ("profile", "facts"))
        if profile < declared - _PROFILE_LIFE:
            yield "profile"
        if facts < declared or (facts < today - _FACTS_LIFE and declared > today - _PROFILE_LIFE):
            yield "facts"

    def _keep(self, cik: str, part: str, answer: Filer) -> None:
        filer = self[cik]
        # What was filed does not go away. Without it the firm would leave the index for all its history.
        filer.sic, filer.counts = answer.sic or filer.sic, answer.counts or filer.counts
        filer.yearly_dividends = answer.yearly_dividends or filer.yearly_dividends
        filer.fetched[part] = self._pull.today
        stored = {name: value for name, value in vars(filer).items() if name != "has_failed"}
        with self._downloads.batch() as batch:
            batch.save(_name(cik), json.dumps(stored, default=str).encode(), is_data=False)


def todays_companies(pull: Pull) -> dict[str, Company]:
    """By ticker, spelled as Massive does, with the largest firms first. If the list fails, the last one serves."""
    try:
        with edgar_session(pull) as api:
            rows = [(ticker.replace("-", "."), cik, name) for ticker, cik, name in api.named_companies()]
    except SourceFailure as failure:  # if the SEC is down, the requests that matter will say so
        pull.say(f"massive: the SEC's list of tickers did not come ({failure}). The CIKs known so far serve.")
    else:
        with pull.downloads.batch() as batch:
            batch.save(_CIKS, json.dumps({ticker: cik for ticker, cik, _ in rows}).encode(), is_data=False)
            batch.save(_NAMES, json.dumps({cik: name for _, cik, name in rows}).encode(), is_data=False)
    return held_companies(pull.downloads)


def held_companies(downloads: Downloads) -> dict[str, Company]:
    ciks, names = (json.loads(downloads.read(name) or "{}") for name in (_CIKS, _NAMES))
    return {ticker: Company(cik, names.get(cik)) for ticker, cik in ciks.items()}


def _fetch(api: EdgarApi, cik: str, part: str) -> Filer:
    if part == "profile":
        sic = str((api.profile(cik) or {}).get("sic") or "")
        return Filer(sic=sic if sic.isdecimal() and int(sic) else None)
    facts = api.facts(cik)
    try:
        return Filer(counts=filed_counts(facts), yearly_dividends=yearly_dividends(facts))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise SourceFailure("unreadable", f"the facts of CIK {cik} have an unreadable date or value") from None


def _name(cik: str) -> str:
    return f"sec/{cik}.json"


def _loaded(content: bytes | None) -> Filer:
    if content is None:
        return Filer()
    stored = json.loads(content)
    counts = [Count(date.fromisoformat(filed), shares, basis) for filed, shares, basis in stored["counts"]]
    fetched = {part: date.fromisoformat(day) for part, day in stored["fetched"].items()}
    return Filer(**stored | {"counts": counts, "fetched": fetched})
