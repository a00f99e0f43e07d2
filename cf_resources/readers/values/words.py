"""The words in which vendors say what a distribution is, and how often it is paid."""

import re

import pandas as pd

from cf_resources.readers.formats.grid import normalize
from cf_resources.readers.values.cells import Cells

MAP_WORDS = "or map the column's values under [[reading.files]] in cashflow.toml (see docs/mappings.md)"

# Each pattern matches a whole normalized cell. The events are the four kinds, and three that need more than a kind.
_EVENTS = {
    "cancelled": r"cancell?ed|rescinded|withdrawn",
    "omitted": r"omitted|discontinued|suspended|deferred|passed",
    "split": r"(stock|forward|reverse)?(stock)?splits?",
    "regular": r"(regular|recurring)(cash)?(dividend)?",
    "special": r"(special|extra|supplemental|onetime|nonrecurring)(cash)?(dividend)?",
    "unflagged": r"unflagged|(ordinary|cash)(dividend)?|dividend|income|final|(\d(st|nd|rd|th))?interim",
    "other": (
        r"other|stock(dividend)?|scrip|bonus(issue|shares?)|spinoff|splitoff|inspecie|entitlement|openoffer|misc"
        r"|.*rights?(issue|redemption)?|.*cap(ital)?gains?|returnofcap(ital)?|capitalreturn|roc|returnprem|liquidat.*|partnershipdist"
        r"|interest(oncapital)?|prorata|estimated|forecast|projected|dailyaccrual"
    ),
}
_PAYMENTS_A_YEAR = {
    1: r"a|annual(ly)?|yearly",
    2: r"s|semi(anl|annual(ly)?)?|halfyearly|biannual(ly)?",
    3: r"trimester(ly)?|3xayr",
    4: r"q|quarter(ly)?|qtr(ly)?",
    6: r"bimonthly",
    12: r"m|month(ly)?",
    52: r"w|weekly",
    None: r"irreg(ular)?|other|unknown|unspecified|variable|final|interim|special|extra|onetime|nonrecurring",
}


def events_of(words: pd.Series) -> pd.Series:
    """A key of `_EVENTS` for each word that is known."""
    return words.map({word: _event(word) for word in words.dropna().unique()}).astype(object)


def frequencies_of(words: pd.Series) -> pd.Series:
    """Payments a year, for each word or number that tells."""
    return words.map({word: _frequency(word)[1] for word in words.dropna().unique()}).astype("Int32")


def stated_events(cells: Cells) -> pd.Series:
    """The column `kind`, in which an unknown word is an error."""

    def meaning(word: str) -> str:
        if not (event := _event(word)):
            raise ValueError(word)
        return event

    remedy = f"Use one of: regular, special, other, unflagged, cancelled, {MAP_WORDS}"
    return cells.words("kind", meaning=meaning, kind="a known value", remedy=remedy)


def stated_frequency(cells: Cells) -> pd.Series:
    """The column `frequency`, in which an unknown word is an error."""

    def meaning(word: str) -> int | None:
        is_known, payments = _frequency(word)
        if not is_known:
            raise ValueError(word)
        return payments

    remedy = f"Write 4 or quarterly, {MAP_WORDS}"
    return cells.words("frequency", meaning=meaning, kind="a number of payments a year", remedy=remedy).astype("Int32")


def _event(word: str) -> str | None:
    return next((event for event, pattern in _EVENTS.items() if re.fullmatch(pattern, normalize(word))), None)


def _frequency(word: str) -> tuple[bool, int | None]:
    """Whether the word is known, and the payments a year if it tells them."""
    if number := re.fullmatch(r"(-?\d{1,9})(?:[.,]0+)?", word):
        return True, int(number[1])
    found = (payments for payments, pattern in _PAYMENTS_A_YEAR.items() if re.fullmatch(pattern, normalize(word)))
    return next(((True, payments) for payments in found), (False, None))
