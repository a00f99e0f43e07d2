"""The firms behind Massive's tickers. A ticker can have had several holders, and a firm several classes of stock."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import pandas as pd

from cf_resources.live.massive.api import Record
from cf_resources.live.massive.details import by_ticker, known_on
from cf_resources.live.massive.holders import Holder
from cf_resources.live.massive.lists import Lists
from cf_resources.live.massive.sightings import last_day
from cf_resources.readers.values.security_types import true_types

# Some firms pay a cent more on one class.
_SAME_AMOUNT = 0.05


@dataclass(eq=False)
class Payer:
    """One firm's use of a ticker."""

    listing: Record
    cik: str | None
    since: date  # the day after the ticker's last holder left
    until: date
    dividends: list[Record]
    classes: list["Payer"] = field(default_factory=list)  # the firm's other listed common stocks
    other_ciks: dict[str, bool] = field(default_factory=dict)  # as a Holder's

    @property
    def ticker(self) -> str:
        return str(self.listing["ticker"])

    @cached_property
    def declared(self) -> list[date]:
        return sorted(map(known_on, self.dividends))

    @property
    def pays_as_its_classes_do(self) -> bool:
        """Then the whole firm's count gives the right dollars, however it is split."""
        own = self._last_amount
        return all(abs(other._last_amount - own) <= _SAME_AMOUNT * own for other in self.classes)

    @property
    def _last_amount(self) -> float:
        paid = [(each["ex_dividend_date"], each.get("cash_amount") or 0) for each in self.dividends]
        return float(max(paid)[1]) if paid else 0


def common_payers(lists: Lists, sec_ciks: Mapping[str, str] | None = None) -> list[Payer]:
    """The largest first. `sec_ciks`, if given, sets the order, and the CIK of each ticker that is still listed."""
    sec_ciks = sec_ciks or {}
    paid = by_ticker(lists.dividends)
    left: dict[str, date] = {}
    stocks, listed = [], defaultdict(list)
    holders = sorted(
        lists.holders or [Holder(listing, {}) for listing in lists.listings], key=lambda each: last_day(each.listing)
    )
    for holder, is_common in zip(holders, are_common([holder.listing for holder in holders]), strict=True):
        listing, ticker = holder.listing, holder.listing["ticker"]
        since, until = left.get(ticker, date.min), last_day(listing)
        left[ticker] = date.fromordinal(min(until.toordinal() + 1, date.max.toordinal()))
        own_cik = listing["cik"] and listing["cik"].lstrip("0")
        cik = own_cik if listing["delisted_utc"] else sec_ciks.get(ticker, own_cik)
        if is_common:
            dividends = [each for each in paid.get(ticker, ()) if since <= known_on(each) <= until]
            others = {other.lstrip("0"): is_vouched for other, is_vouched in holder.other_ciks.items()}
            stocks.append(Payer(listing, cik, since, until, dividends, other_ciks=others))
            if cik and not listing["delisted_utc"]:
                listed[cik].append(stocks[-1])
    for classes in listed.values():
        for stock in classes:
            stock.classes = [other for other in classes if other is not stock]
    ranks = {ticker: rank for rank, ticker in enumerate(sec_ciks or lists.largest_first)}
    payers = [stock for stock in stocks if stock.dividends]
    return sorted(payers, key=lambda payer: (ranks.get(payer.ticker, len(ranks)), payer.ticker))


def are_common(listings: list[Record]) -> list[bool]:
    """As the readers will judge them. The others are left out of the index, and need no count."""
    frame = pd.DataFrame(listings, columns=["name", "ticker", "sic_code"])
    sic = pd.to_numeric(frame.sic_code, errors="coerce")
    return list(true_types(pd.Series("common", frame.index), frame.name, frame.ticker, sic) == "common")
