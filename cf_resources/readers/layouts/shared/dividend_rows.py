"""What the plain layout and the vendors' layouts share. A column under its plain name comes before a vendor's."""

import re

import pandas as pd

from cf_resources.readers.values.cells import Cells, listed
from cf_resources.readers.values.listings import are_abroad
from cf_resources.readers.values.names import without_us_suffix
from cf_resources.readers.values.words import events_of, frequencies_of

_DATES = {
    "declaration_date": ("declaration_date", "declared_date"),
    "ex_date": ("ex_date", "ex_dividend_date"),
    "record_date": ("record_date",),
    "pay_date": ("pay_date", "payment_date", "payable_date"),
}
# The first days of Unix's and Excel's calendars, which stand for a date that is not set.
_EPOCHS = pd.to_datetime(["1970-01-01", "1969-12-31", "1900-01-01"])
_LONGER_THAN_ANY_DIVIDEND = pd.Timedelta(days=730)
_FREQUENCY_COLUMNS = ("frequency", "period", "dividend_frequency", "dvd_freq")
_NUMBER = r"\d+(?:[.,]\d+)?"
_KINDS = {"cancelled": "unflagged", "omitted": "other", "split": "other"}
# ISO's code for no currency. It keeps a foreign listing's amounts from passing as dollars.
_UNKNOWN_CURRENCY = "XXX"


def security_rows(cells: Cells, tickers: pd.Series | None = None, **values: object) -> pd.DataFrame:
    """`values` beside each row's security."""
    security = cells.identifier("security_id")
    ticker = without_us_suffix(cells.ticker("ticker", "symbol") if tickers is None else tickers)
    cells.require(security.fillna(ticker), "ticker", "symbol", "security_id")
    return pd.DataFrame({"security_id": security, "ticker": ticker, **values})


def announcements(
    cells: Cells,
    *,
    tickers: pd.Series | None = None,
    amount: pd.Series | None = None,
    events: pd.Series | None = None,
    frequency: pd.Series | None = None,
    currency: tuple[str, ...] = (),
    code: pd.Series | None = None,
    all_american: bool = False,
    **dates: tuple[str, ...],
) -> pd.DataFrame:
    """Rows of `raw_announcements`. `currency` and `dates` are the vendor's names for those columns.

    A vendor that is `all_american` has no listings abroad, so its suffixes are all classes.
    """
    how_often = cells.text(*_FREQUENCY_COLUMNS)
    event = events_of(cells.text("kind")) if events is None else events
    event = event.fillna("unflagged")
    event = event.mask((event == "unflagged") & (events_of(how_often) == "special"), "special")
    is_cancelled = (event == "cancelled") | (events_of(cells.text("status")) == "cancelled")
    rows = security_rows(
        cells,
        tickers,
        **_dates(cells, dates),
        amount=(cells.number("amount") if amount is None else amount).mask(is_cancelled | (event == "omitted"), 0.0),
        kind=event.replace(_KINDS),
        code=pd.Series(code, cells.rows, "str").mask(is_cancelled, "cancelled"),
        frequency=frequencies_of(how_often) if frequency is None else frequency,
    )
    is_foreign = are_abroad(rows.ticker) & (not all_american)
    assumed = is_foreign.map({True: _UNKNOWN_CURRENCY, False: "USD"})
    rows["currency"] = cells.identifier("currency", *currency).fillna(assumed)
    if (rows.currency == _UNKNOWN_CURRENCY).any():
        cells.note(f"listings abroad that state no currency are given {_UNKNOWN_CURRENCY}, and do not count as dollars")
    return rows


def unadjusted(cells: Cells, as_paid: tuple[str, ...], adjusted: tuple[str, ...]) -> pd.Series:
    """The amount as it was paid; with a note, the adjusted one in rows that have no other."""
    amount = cells.number("amount", *as_paid)
    if not (lacking := amount.fillna(0) == 0).any():
        return amount
    restated = cells.only(lacking).number(*adjusted)
    restated = restated[restated > 0]
    if len(restated):
        which = "its amounts are" if len(restated) == len(amount) else f"rows {listed(list(restated.index), 5)} are"
        cells.note(f"{which} adjusted for later splits, for want of an unadjusted amount")
    return restated.reindex(cells.rows).fillna(amount)


def splits(cells: Cells, ratio: pd.Series, *date: str, tickers: pd.Series | None = None) -> pd.DataFrame:
    """Rows of `raw_splits`. Feeds list the price adjustments for spin-offs among them."""
    return security_rows(cells, tickers, date=cells.date(*date), ratio=ratio, may_be_spin_off=True)


def new_for_old(cells: Cells, new: str, old: str) -> pd.Series:
    shares = cells.number(old)
    cells.refuse(shares == 0, (old,), "is no number of shares. Correct it")
    return cells.number(new) / shares


def written_ratios(cells: Cells, *names: str) -> pd.Series:
    """New shares for each old one, from a number or a fraction."""
    return cells.words(*names, meaning=_ratio, kind="a split", remedy="Write two for one as 2/1").astype(float)


def _ratio(text: str) -> float:
    """`2.000000/1.000000` is two for one."""
    if not (parts := re.fullmatch(rf"({_NUMBER})(?:\s*[/:]\s*({_NUMBER}))?", text)):
        raise ValueError(text)
    new, old = (float(part.replace(",", ".")) for part in parts.groups("1"))
    if not old:
        raise ValueError(text)
    return new / old


def _dates(cells: Cells, vendors: dict[str, tuple[str, ...]]) -> dict[str, pd.Series]:
    names = {column: (*plain, *vendors.get(column, ())) for column, plain in _DATES.items()}
    if not cells.has(*names["declaration_date"]):
        cells.note(
            "it has no declaration dates, so its dividends count from their ex-dates unless another source dates them"
        )
    if not cells.has(*names["ex_date"]):
        cells.note("no column of ex-dates was found")
    days = pd.DataFrame({column: cells.date(*each) for column, each in names.items()})
    latest = days.max(axis="columns")
    return {
        str(column): day.mask(day.isin(_EPOCHS) & (latest - day > _LONGER_THAN_ANY_DIVIDEND))
        for column, day in days.items()
    }
