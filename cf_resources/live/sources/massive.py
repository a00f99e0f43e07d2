"""Massive, formerly Polygon: the dividends, splits, share counts and prices of common stocks."""

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from cf_resources.live.failures import SourceFailure
from cf_resources.live.massive.api import FREE_HISTORY, MassiveApi, massive_client
from cf_resources.live.massive.api import KEY_VARIABLE as KEY_VARIABLE  # released under this name
from cf_resources.live.massive.details import FIRST_DOWNLOAD_COUNTS
from cf_resources.live.massive.pages import Pages, discard_pages, unfinished_day
from cf_resources.live.progress import Estimate
from cf_resources.live.source import LiveSource, Pull
from cf_resources.settings import Settings

if TYPE_CHECKING:
    from cf_resources.live.http import HttpClient
    from cf_resources.live.massive.lists import Lists

_PAYERS = 1500
_COUNTS_A_YEAR = 4


def _pull(pull: Pull) -> None:
    """A download that stopped on an earlier day is finished first, from the pages that it had. Prices come last."""
    from cf_resources.live.massive.closes import update_closes

    settings = pull.settings.massive
    if settings.counted_by == "sec" and not pull.settings.edgar.user_agent:
        raise SourceFailure("not_configured", "the SEC requires your name and email. Set `edgar.user_agent` to them")
    with massive_client(pull) as http:
        if day := unfinished_day(pull.downloads, pull.today):
            _pull_day(http, replace(pull, today=day, left_for_later=[]))
        lists = _pull_day(http, pull)
        if settings.prices:
            update_closes(MassiveApi(http, settings.url), pull, lists)


def _pull_day(http: "HttpClient", pull: Pull) -> "Lists":
    """The readers see the lists only when they are whole, and then with whichever share counts have come."""
    from cf_resources.live.massive.counts import MassiveCounts, SecCounts
    from cf_resources.live.massive.lists import update_lists

    settings, pages = pull.settings.massive, Pages(pull.downloads, pull.today)
    stopped = None
    try:
        with pull.downloads.batch() as batch:
            lists = update_lists(http, pull, pages, batch)
            counts = (SecCounts if settings.counted_by == "sec" else MassiveCounts)(pull, lists)
            try:
                counts.update(MassiveApi(http, settings.url))
            except SourceFailure as failure:
                stopped = failure
            if not counts.save(batch):
                raise stopped or SourceFailure("empty_reply", "no ticker's details hold a share count")
            discard_pages(batch)
    except SourceFailure:
        # Pages that proved wrong would do so again.
        if not (pages.broke_off or stopped):
            with pull.downloads.batch() as batch:
                discard_pages(batch)
        raise
    if stopped:
        raise stopped
    return lists


def _probe(pull: Pull) -> str:
    from cf_resources.live.massive.probe import probe

    return probe(pull)


def _estimate(settings: Settings, today: date) -> list[Estimate]:
    from cf_resources.live.massive.closes import wanted_days
    from cf_resources.live.massive.lists import expected_pages

    massive = settings.massive
    start, payers = massive.start or today - FREE_HISTORY, len(massive.tickers) or _PAYERS

    def part(what: str, requests: int, rate: float = massive.requests_per_second) -> Estimate:
        return Estimate(what, requests, requests / rate / 60)

    lists = part("tickers, dividends and splits", expected_pages(start, today))
    prices = [part("prices at month ends, and the latest", len(wanted_days(massive, today)))] if massive.prices else []
    if massive.counted_by == "sec":
        from_sec = part("share counts and industries from the SEC", 2 * payers + 1, settings.edgar.requests_per_second)
        return [lists, from_sec, part("share counts that the SEC lacks", min(payers, FIRST_DOWNLOAD_COUNTS)), *prices]
    years = (today - max(start, massive.share_counts_from or start)).days / 365
    requests = payers * max(1, round(_COUNTS_A_YEAR * years))
    if massive.minutes_per_run:
        in_time = round((massive.minutes_per_run - lists.minutes) * 60 * massive.requests_per_second)
        requests = min(requests, max(FIRST_DOWNLOAD_COUNTS, in_time))
    return [lists, part("share counts", requests), *prices]


SOURCE = LiveSource(
    "massive",
    "Dividends, splits, ticker details and prices from Massive, formerly Polygon.",
    _pull,
    probe=_probe,
    estimate=_estimate,
    dispensable=("closes/",),
)
