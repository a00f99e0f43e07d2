"""Who held a ticker when, and so whose share counts to fetch. No single field decides, since any can be wrong.

The result is dated listings. Whether two of them in a row are one firm is for the table `identities` to say.
"""

import re
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache

from cf_resources.live.massive.api import Record
from cf_resources.live.massive.sightings import Description, Sighting, described, last_day

# Where the SEC does not list a ticker, a new CIK for the same stock is believed after this long.
_LASTING = timedelta(30)
# A name ends where its legal form or its class of stock begins.
_AFTER_THE_NAME = re.compile(
    r"\s(inc|incorporated|corp|corporation|co|company|ltd|limited|plc|class|series|common)\b.*"
)
_FILLER = re.compile(r"\b(the|and|holdings?|holdco|group)\b|/\w*/?|\W")


@dataclass(frozen=True)
class Holder:
    listing: Record
    # The stock's other CIKs, latest first, each with whether the SEC ever listed the ticker under it.
    other_ciks: dict[str, bool]
    # If Massive gives no last day, the true one lies between the listing's and this, when the next holder was seen.
    gone_by: date | None = None


@dataclass(eq=False)
class _Stock:
    """Massive's sightings of what seems to be one stock, and those of the SEC that bear them out."""

    seen: list[Sighting]
    vouched: list[Sighting] = field(default_factory=list)
    delistings: list[Record] = field(default_factory=list)
    listed_until: date = date.min

    @property
    def first(self) -> date:
        return min(each.first for each in self.seen)

    @property
    def last(self) -> date:
        return max(self.listed_until, *(each.last for each in self.seen))

    @property
    def vouched_until(self) -> date:
        return max((each.last for each in self.vouched), default=date.min)

    def shares_name_or_cik(self, about: Description) -> bool:
        return any(_is_named_alike(each.about, about) or each.about.cik == (about.cik or "") for each in self.seen)

    def may_be(self, about: Description) -> bool:
        return any(_is_named_alike(each.about, about) for each in self.seen) or all(
            _differences(each.about, about) < 2 for each in self.seen
        )


def holders(ticker: str, sightings: list[Sighting], delistings: list[Record], tonight: date) -> list[Holder]:
    """`delistings` are the ticker's rows in tonight's list of delisted stocks."""
    stocks = _stocks(sightings, delistings)
    unmatched = [each for each in sightings if each.witness == "sec" and not any(each in s.vouched for s in stocks)]

    def holder(stock: _Stock, about: Description, end: str | None, gone_by: date | None = None) -> Holder:
        listing = {"ticker": ticker, **about._asdict(), "delisted_utc": end}
        official = [each for each in stock.vouched if each.first <= last_day(listing)]
        stated = official or [each for each in unmatched if each.first <= stock.last and stock.first <= each.last]
        cik = max(stated, key=lambda each: (each.last, each.first)).about.cik if stated else about.cik
        seen = sorted(stock.seen + official, key=lambda each: each.last, reverse=True)
        others = [each.about.cik for each in seen if each.about.cik and each.about.cik != cik]
        return Holder(
            listing | {"cik": cik}, {c: any(c == each.about.cik for each in official) for c in others}, gone_by
        )

    found = [holder(stock, described(row), row["delisted_utc"]) for stock in stocks for row in stock.delistings]
    undated = _without_strays([stock for stock in stocks if stock.listed_until >= tonight or not stock.delistings])
    for stock in undated:
        if stock is undated[-1] and stock.listed_until >= tonight:
            found.append(holder(stock, _description(stock), None))
        elif (end := stock.last if stock.listed_until < tonight else stock.vouched_until) not in (date.min, tonight):
            later = [each.first for other in stocks for each in other.seen if each.first > end]
            found.append(holder(stock, _description(stock), str(end), min(later, default=None)))
    return found


def _stocks(sightings: list[Sighting], delistings: list[Record]) -> list[_Stock]:
    stocks: list[_Stock] = []
    for seen in sorted(sightings, key=lambda each: each.first):
        if seen.witness in ("listed", "delisted"):
            if stock := next((each for each in reversed(stocks) if each.may_be(seen.about)), None):
                stock.seen.append(seen)
            else:
                stocks.append(_Stock([seen]))
    for stock in stocks:
        ended = {each.about for each in stock.seen if each.witness == "delisted"}
        stock.delistings = [row for row in delistings if described(row) in ended]
        stock.vouched = [each for each in sightings if each.witness == "sec" and stock.shares_name_or_cik(each.about)]
        stock.listed_until = max((each.last for each in stock.seen if each.witness == "listed"), default=date.min)
    return stocks


def _without_strays(stocks: list[_Stock]) -> list[_Stock]:
    """Oldest first. A stray was listed within another stock's time, or while the SEC's list had the other."""
    kept: list[_Stock] = []
    for stock in sorted(stocks, key=lambda each: (date.max - each.vouched_until, each.first, date.max - each.last)):
        if rightful := next((other for other in kept if _is_stray(stock, other)), None):
            rightful.listed_until = max(rightful.listed_until, stock.listed_until)
        else:
            kept.append(stock)
    return sorted(kept, key=lambda each: (each.last, each.vouched_until))


def _is_stray(stock: _Stock, other: _Stock) -> bool:
    if stock.vouched:
        return other.first < stock.first and stock.last < other.last
    is_within = other.first <= stock.first and stock.last <= other.last
    return is_within or any(each.covers(stock.last) for each in other.vouched)


def _description(stock: _Stock) -> Description:
    """The latest that has the best-attested CIK, or at least that CIK."""

    def standing(seen: Sighting) -> tuple[bool, date, timedelta]:
        lasted_until = seen.last if seen.last - seen.first >= _LASTING else date.min
        return bool(seen.about.cik), lasted_until, date.max - seen.first

    cik = max(stock.seen, key=standing).about.cik
    latest = max(stock.seen, key=lambda seen: (seen.last, seen.about.cik == cik, date.max - seen.first))
    return latest.about._replace(cik=cik)


def _differences(one: Description, other: Description) -> int:
    pairs = [(one.cik, other.cik), (one.composite_figi, other.composite_figi), (_stem(one.name), _stem(other.name))]
    return sum(bool(first and second and first != second) for first, second in pairs)


def _is_named_alike(one: Description, other: Description) -> bool:
    return _stem(one.name) == _stem(other.name) != ""


@lru_cache(4096)
def _stem(name: str | None) -> str:
    """Exxon Mobil Corporation and ExxonMobil Holdings Corp both give exxonmobil."""
    return _FILLER.sub("", _AFTER_THE_NAME.sub("", (name or "").lower()))
