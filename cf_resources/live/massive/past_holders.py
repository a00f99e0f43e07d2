"""Massive lists today's holder of a ticker, and only some earlier ones. Asking about past days finds the rest."""

from collections.abc import Iterable
from datetime import date, timedelta

from cf_resources.live.downloads import Batch
from cf_resources.live.failures import SourceFailure
from cf_resources.live.massive.api import FREE_HISTORY, MassiveApi, Record, is_plan_limit
from cf_resources.live.massive.details import by_ticker, known_on
from cf_resources.live.massive.holders import Holder, holders
from cf_resources.live.massive.sightings import Sightings
from cf_resources.live.source import Pull

# The questions that a run asks even when its time is up: three minutes on the free plan.
_AT_LEAST = 15
# The day of the dated list, and the sample for which it was asked.
_LISTED_ON, _LISTED_FOR = "listed_on", "listed_for"
# A stock that is not in the dated list, yet pays this soon after it, may have had its ticker from a fund.
_TOO_SOON = timedelta(100)


class PastHolders:
    """The index can do without these answers, so a failure is a warning, and the next run asks again."""

    def __init__(self, api: MassiveApi, pull: Pull, sightings: Sightings, delistings: list[Record]) -> None:
        self._api, self._pull, self._sightings, self._delistings = api, pull, sightings, by_ticker(delistings)
        self._listed_on = date.fromisoformat(pull.downloads.watermark(_LISTED_ON) or str(date.max))

    def holders(self, ticker: str) -> list[Holder]:
        seen = self._sightings
        return holders(ticker, seen.by_ticker[ticker], self._delistings.get(ticker, []), seen.tonight)

    def update(self, batch: Batch, start: date, dividends: list[Record], largest_first: Iterable[str]) -> None:
        sample = " ".join([str(start), *sorted(self._pull.settings.massive.tickers)])
        try:
            if batch.downloads.watermark(_LISTED_FOR) != sample:
                self._note_first_list(start)
                batch.mark(_LISTED_ON, self._listed_on)
                batch.mark(_LISTED_FOR, sample)
            self._date_handovers(by_ticker(dividends), largest_first)
        except SourceFailure as failure:
            self._pull.warn(f"the earlier holders of tickers are not all known ({failure})")

    def _note_first_list(self, start: date) -> None:
        free_from = self._pull.today - FREE_HISTORY
        # Only a `start` of the user's own suggests a plan with more history.
        day = start if self._pull.settings.massive.start else max(start, free_from)
        try:
            listings = list(self._api.tickers(active=True, day=day))
        except SourceFailure as failure:
            if not (is_plan_limit(failure) and day < free_from):
                raise
            listings = list(self._api.tickers(active=True, day=(day := free_from)))
        for listing in listings:
            if listing.get("ticker") in self._sightings.by_ticker:
                self._sightings.note(listing["ticker"], "listed", listing, day)
        self._listed_on = day if listings else date.max

    def _date_handovers(self, paid: dict[str, list[Record]], largest_first: Iterable[str]) -> None:
        ranks = {ticker: rank for rank, ticker in enumerate(largest_first)}
        asked, left = 0, 0
        for ticker in sorted(paid, key=lambda ticker: (ranks.get(ticker, len(ranks)), ticker)):
            while day := self._open_day(ticker, paid[ticker]):
                if self._pull.is_out_of_time and asked >= _AT_LEAST:
                    left += 1
                    break
                answer, asked = self._holder_on(ticker, day), asked + 1
                self._sightings.note(ticker, "listed" if answer else "nobody", answer, day)
        if left:
            self._pull.warn(f"later runs will ask who held the tickers of {left:,} smaller payers")

    def _holder_on(self, ticker: str, day: date) -> Record:
        try:
            return self._api.details(ticker, day)
        except SourceFailure as failure:
            if is_plan_limit(failure):
                return {}
            raise

    def _open_day(self, ticker: str, dividends: list[Record]) -> date | None:
        """A day of a dividend whose payer is not known. Taking the middle one halves the rest."""
        seen = [each for each in self._sightings.by_ticker[ticker] if each.witness != "sec"]
        dated = {day for each in dividends for day in (known_on(each), date.fromisoformat(each["ex_dividend_date"]))}
        days = sorted(day for day in dated if self._listed_on < day < self._sightings.tonight)
        if not days:
            return None
        earliest = min(seen, key=lambda each: each.first)
        if days[0] < earliest.first and earliest.witness == "listed" and days[0] - self._listed_on <= _TOO_SOON:
            return days[0]
        for holder in self.holders(ticker):
            if holder.gone_by:
                end = date.fromisoformat(holder.listing["delisted_utc"])
                between = [day for day in days if end < day < holder.gone_by]
                if unasked := [day for day in between if not any(each.covers(day) for each in seen)]:
                    return unasked[len(unasked) // 2]
        return None
