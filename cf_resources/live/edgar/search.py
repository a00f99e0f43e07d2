"""All hits of the full-text search over a range of days, or none: an answer with gaps would lose filings unseen."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta

from cf_resources.live.edgar.hits import Hit, Page
from cf_resources.live.edgar.phrases import CONTROL, QUERIES
from cf_resources.live.failures import SourceFailure

SEARCH_STARTS = date(2001, 1, 1)

# By query, first day, last day and offset.
Pages = Callable[[str, date, date, int], Page]


def hits_by_day(pages: Pages, looks_for: str, days: Sequence[date]) -> dict[date, list[Hit] | None]:
    """The documents to read on each day, or None where it is not plausible that there are none."""
    found: dict[date, list[Hit]] = {day: [] for day in sorted(days, reverse=True)}
    for hit in dict.fromkeys(
        hit for query in QUERIES[looks_for] for hit in all_hits(pages, query, min(days), max(days))
    ):
        found.get(hit.filed, []).append(hit)
    trusted: dict[date, list[Hit] | None] = dict.fromkeys(found)
    is_reached = False
    for day, hits in found.items():
        # Every day has dividends. One without a suspension is believed if the search has come as far as that day.
        if hits or (looks_for == "suspensions" and (is_reached or pages(CONTROL, day, day, 0).total)):
            trusted[day], is_reached = [hit for hit in hits if hit.is_read], True
    return trusted


def all_hits(pages: Pages, query: str, first: date, last: date) -> list[Hit]:
    """A range is halved if its total is capped, or if its pages shift while they are read."""
    hits: dict[Hit, None] = {}
    while not (page := pages(query, first, last, len(hits))).is_capped:
        if not all(first <= hit.filed <= last for hit in page.hits):
            raise SourceFailure("unreadable", "the search does not keep to the days that it is asked for")
        expected = len(hits) + len(page.hits)
        hits |= dict.fromkeys(page.hits)
        if len(hits) >= page.total:
            return list(hits)
        if not page.hits or len(hits) < expected:
            break
    if first == last:
        raise SourceFailure("cut_off", f"the search does not give all its hits for {first}")
    middle = first + timedelta((last - first).days // 2)
    return all_hits(pages, query, middle + timedelta(1), last) + all_hits(pages, query, first, middle)
