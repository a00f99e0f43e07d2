"""Share counts and industry codes for Massive's payers: from Massive, or from the SEC with Massive as the last resort.

Sources count differently, so all of a payer's counts come from one of them.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from itertools import pairwise

from cf_resources.edgar.share_counts import BASES, COVER_PAGE, CURRENT_FOR, DIVIDENDS_PAID, Count
from cf_resources.live.downloads import Batch
from cf_resources.live.edgar.filers import SecFilers
from cf_resources.live.massive.api import MassiveApi, Record
from cf_resources.live.massive.details import SHARES, Details, held_details, overdue_days, update_details
from cf_resources.live.massive.filer_chains import FilerChain, begins_late, filer_chain
from cf_resources.live.massive.lists import TICKERS, Lists, as_json, first_day
from cf_resources.live.massive.payers import Payer, are_common, common_payers
from cf_resources.live.massive.sightings import described
from cf_resources.live.source import Pull

_MASSIVES = "share_counts.json"
_NAMED_AT_MOST = 5
_SMALLEST_SPLIT = 1.2
_YEAR = timedelta(365)


class MassiveCounts:
    """`save` gives the readers whatever is held, however far `update` came."""

    def __init__(self, pull: Pull, lists: Lists) -> None:
        self._pull, self._lists = pull, lists

    def update(self, api: MassiveApi) -> None:
        amounts = {each["ticker"]: each.get("cash_amount") or 0 for each in self._lists.dividends}
        update_details(api, self._pull, self._lists.dividends, amounts)

    def save(self, batch: Batch) -> bool:
        """False if no payer has a count."""
        details = held_details(batch.downloads, {each["ticker"] for each in self._lists.dividends})
        counts = [_row(ticker, day, found) for ticker, days in details.items() for day, found in days.items()]
        listings = [_with_industry(each, details.get(each["ticker"], {})) for each in self._lists.listings]
        return _save(batch, listings, {_MASSIVES: [count for count in counts if count[SHARES]]})


class SecCounts:
    """The same, with the SEC asked first."""

    def __init__(self, pull: Pull, lists: Lists) -> None:
        self._pull, self._lists, self._filers = pull, lists, SecFilers(pull)
        self._payers = common_payers(lists)
        self._chains: dict[Payer, FilerChain] = {}
        self._details: Details = {}
        self._splits_from, settings = first_day(pull), pull.settings
        # CRSP counts the listed class alone, so to go on with all classes would read as growth.
        self._continues_crsp = settings.wrds.enabled or settings.massive.share_counts_from is not None

    def update(self, api: MassiveApi) -> None:
        self._ask_the_sec(self._payers, lambda payer: [payer.cik] if payer.cik else [])
        self._ask_about_predecessors()
        self._ask_massive(api, self._unserved())
        # Massive's counts of past days stand in for a predecessor's, and name its CIK too.
        young = [payer for payer in self._unserved() if self._chains[payer].is_young and self._asked(payer)]
        self._ask_massive(api, young, in_full=True)
        self._ask_about_predecessors()

    def save(self, batch: Batch) -> bool:
        self._link()
        files: dict[str, list[Record]] = defaultdict(list)
        lacking: list[str] = []
        unasked: list[str] = []
        uncompared: list[str] = []
        used: Counter[str] = Counter()
        for payer in self._in_sample():
            asked, filed, chain = self._asked(payer), self._filed(payer), self._chains[payer]
            counted = sorted(day for day, found in asked.items() if found.get(SHARES))
            is_filed_earlier = chain.is_young and filed and counted and filed[0].filed < counted[0]
            if counted and not self._serves(payer) and (self._continues_crsp or not is_filed_earlier):
                files[_MASSIVES] += [_row(payer.ticker, day, asked[day]) for day in counted]
                used["Massive"] += 1
                first = counted[0]
            elif filed and (self._serves(payer) or not self._continues_crsp):
                for count in _with_signs_of_life(payer, filed, self._pull.today):
                    row = {"count_date": str(count.filed), "filed_shares": count.shares, "basis": count.basis}
                    files[_sec_name(count.basis)].append({"ticker": payer.ticker} | row)
                used[filed[-1].basis.replace("_", " ")] += 1
                first = filed[0].filed
            else:
                (lacking if asked else unasked).append(payer.ticker)
                continue
            if chain.is_young and begins_late(payer, first) and first > self._pull.today - _YEAR:
                uncompared.append(payer.ticker)
        self._report(used, lacking, unasked, uncompared)
        chains = {id(payer.listing): chain for payer, chain in self._chains.items()}
        listings = []
        for each in self._lists.listings:
            found = chains.get(id(each), FilerChain())
            listing = _with_industry(each, self._details.get(each["ticker"], {}), found.sic)
            listings += [listing, *(listing | earlier for earlier in found.earlier_listings)]
        return _save(batch, listings, files)

    def _ask_the_sec(self, payers: Iterable[Payer], ciks: Callable[[Payer], Iterable[str]]) -> None:
        declared: dict[str, date] = {}
        for payer in payers:
            for cik in ciks(payer):
                if not self._filers[cik].has_failed:
                    declared[cik] = max(min(payer.declared[-1], self._pull.today), declared.get(cik, date.min))
        self._filers.update(declared)
        self._link()

    def _ask_about_predecessors(self) -> None:
        self._ask_the_sec(self._payers, lambda payer: self._chains[payer].candidates)

    def _ask_massive(self, api: MassiveApi, payers: list[Payer], in_full: bool = False) -> None:
        # Where the dollars are not known, the SEC's order decides.
        sizes = {payer.ticker: self._chains[payer].yearly_dividends or -rank for rank, payer in enumerate(payers)}
        update_details(api, self._pull, [each for payer in payers for each in payer.dividends], sizes, in_full)
        self._link()

    def _link(self) -> None:
        """From all that has come so far."""
        self._details = held_details(self._pull.downloads, {payer.ticker for payer in self._payers})
        self._chains = {payer: filer_chain(payer, self._filers, self._asked(payer)) for payer in self._payers}

    def _asked(self, payer: Payer) -> dict[date, Record]:
        return {day: found for day, found in self._details[payer.ticker].items() if payer.since <= day <= payer.until}

    def _unserved(self) -> list[Payer]:
        return [payer for payer in self._in_sample() if not self._serves(payer)]

    def _in_sample(self) -> list[Payer]:
        listings = [payer.listing | {"sic_code": self._chains[payer].sic} for payer in self._payers]
        return [payer for payer, is_common in zip(self._payers, are_common(listings), strict=True) if is_common]

    def _filed(self, payer: Payer) -> list[Count]:
        """The SEC's counts from the one in force at the first dividend, if they are current at the last."""
        counts = self._chains[payer].counts
        if not counts or counts[-1].filed < payer.declared[-1] - CURRENT_FOR:
            return []
        counts = [count for count in counts if count.filed >= payer.declared[0] - CURRENT_FOR]
        return _past_unlisted_splits(counts, self._splits_from)

    def _serves(self, payer: Payer) -> bool:
        """Whether the SEC's counts are good enough to spare Massive a request."""
        if not (filed := self._filed(payer)) or self._chains[payer].is_young:
            return False
        if self._continues_crsp:
            return filed[-1].basis == COVER_PAGE and not payer.classes
        return filed[-1].basis != DIVIDENDS_PAID and payer.pays_as_its_classes_do

    def _report(self, used: Counter[str], lacking: list[str], unasked: list[str], uncompared: list[str]) -> None:
        pull = self._pull
        if used:
            listed = ", ".join(f"{basis} {payers:,}" for basis, payers in used.most_common())
            pull.say(f"massive: payers by the source of their share count: {listed}.")
        if lacking:
            pull.say(f"massive: neither the SEC nor Massive has a share count for {_named(lacking)}.")
        if uncompared and not self._continues_crsp:
            pull.warn(
                f"no share count of a year ago was found for {_named(uncompared)}, as happens under a new holding "
                "company, so their growth leaves out buybacks. Add the earlier counts in a file"
            )
        if unasked:
            pull.put_off(f"the share counts of {_named(unasked)} are still to come")


def _past_unlisted_splits(counts: list[Count], splits_from: date) -> list[Count]:
    """A leap from a count that is older than the list of splits may be a split, which nothing would undo."""
    first = 0
    for position, (earlier, later) in enumerate(pairwise(counts), 1):
        ratio = (later.shares or 1) / (earlier.shares or 1)
        if earlier.filed < splits_from and max(ratio, 1 / ratio) >= _SMALLEST_SPLIT:
            first = position
    return counts[first:]


def _with_signs_of_life(payer: Payer, filed: list[Count], today: date) -> Iterator[Count]:
    """The count in force is repeated on each day on which a dividend was overdue and the firm was still listed."""
    yield from filed
    for day in set(overdue_days(payer.dividends)) - {count.filed for count in filed}:
        if day <= min(today, payer.until) and (earlier := [count for count in filed if count.filed < day]):
            yield earlier[-1]._replace(filed=day)


def _named(tickers: list[str]) -> str:
    more = len(tickers) - _NAMED_AT_MOST
    return ", ".join(tickers[:_NAMED_AT_MOST]) + (f" and {more:,} smaller payers" if more > 0 else "")


def _row(ticker: str, day: date, found: Record) -> Record:
    return {"ticker": ticker, "count_date": str(day), SHARES: found.get(SHARES)}


def _with_industry(listing: Record, asked: dict[date, Record], known: str | None = None) -> Record:
    answers = [found for _, found in sorted(asked.items())]
    codes = [found["sic_code"] for found in answers if found.get("sic_code") and described(found).cik == listing["cik"]]
    return listing | {"sic_code": known or (codes[-1] if codes else None)}


def _sec_name(basis: str) -> str:
    return f"sec_counts/{basis}.json"


def _save(batch: Batch, listings: list[Record], files: dict[str, list[Record]]) -> bool:
    batch.save(TICKERS, as_json(listings))
    for name in (_MASSIVES, *map(_sec_name, BASES)):
        if files.get(name):
            batch.save(name, as_json(files[name]))
        else:
            batch.remove(name)
    return any(files.values())
