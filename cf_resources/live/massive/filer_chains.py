"""The SEC's counts of a payer that has changed its CIK, as a firm does under a new holding company."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from cf_resources.edgar.share_counts import CURRENT_FOR, Count
from cf_resources.live.edgar.filers import Filer, SecFilers
from cf_resources.live.massive.api import Record
from cf_resources.live.massive.details import SHARES
from cf_resources.live.massive.payers import Payer
from cf_resources.live.massive.sightings import described

# A newly listed firm files its first report within about this long.
_FIRST_REPORT = timedelta(120)
_SAME_COUNT = 0.1


@dataclass
class FilerChain:
    """A payer's own filer, and before its first count those that it succeeded."""

    counts: list[Count] = field(default_factory=list)  # during the payer's use of the ticker
    sic: str | None = None
    yearly_dividends: float = 0
    # Whether even so the counts do not reach back to the first dividend.
    is_young: bool = False
    # The CIKs that might be predecessors, and for those that are, how their listings differ from the payer's.
    candidates: list[str] = field(default_factory=list)
    earlier_listings: list[Record] = field(default_factory=list)


def filer_chain(payer: Payer, filers: SecFilers, asked: dict[date, Record]) -> FilerChain:
    """A CIK that only Massive gave for the stock is a predecessor if its last count is about the next one known."""
    if not payer.cik:
        return FilerChain()
    own = filers[payer.cik]
    chain, counts = FilerChain(sic=own.sic, yearly_dividends=own.yearly_dividends), _usable(own)
    massives = [(day, found[SHARES]) for day, found in sorted(asked.items()) if found.get(SHARES)]
    in_details = [cik.lstrip("0") for found in asked.values() if (cik := described(found).cik)]
    for cik in dict.fromkeys(cik for cik in (*payer.other_ciks, *in_details) if cik != payer.cik):
        if counts and counts[0].filed <= payer.declared[0]:
            break
        chain.candidates.append(cik)
        earlier = [count for count in _usable(filers[cik]) if not counts or count.filed < counts[0].filed]
        following = [(count.filed, count.shares) for count in counts[:1]] or massives[-1:]
        if earlier and (payer.other_ciks.get(cik) or any(_goes_on(earlier[-1], *each) for each in following)):
            counts = earlier + counts
            chain.sic = chain.sic or filers[cik].sic
            chain.yearly_dividends = chain.yearly_dividends or filers[cik].yearly_dividends
            if payer.since <= earlier[-1].filed < payer.until:
                chain.earlier_listings.append({"cik": cik.zfill(10), "delisted_utc": str(earlier[-1].filed)})
    chain.is_young = not counts or begins_late(payer, counts[0].filed)
    chain.counts = _during(payer, counts)
    return chain


def begins_late(payer: Payer, first_count: date) -> bool:
    return first_count > payer.declared[0] + _FIRST_REPORT


def _usable(filer: Filer) -> list[Count]:
    # Without its profile, a REIT would pass for common stock.
    return [count for count in filer.counts if count.shares] if filer.is_whole else []


def _goes_on(last: Count, day: date, shares: float | None) -> bool:
    return abs(day - last.filed) <= CURRENT_FOR and abs((shares or 0) / (last.shares or 1) - 1) <= _SAME_COUNT


def _during(payer: Payer, counts: list[Count]) -> list[Count]:
    """The count that was in force when the payer took the ticker is dated that day."""
    before = [count for count in counts if count.filed <= payer.since]
    opening = [count._replace(filed=payer.since) for count in before[-1:] if payer.since - count.filed <= CURRENT_FOR]
    return opening + [count for count in counts if payer.since < count.filed <= payer.until]
