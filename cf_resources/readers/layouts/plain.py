"""The plain layout, for any other vendor. docs/inputs.md describes it."""

import re
from difflib import get_close_matches

import pandas as pd

from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.layouts.shared.bars import CLOSES, closes
from cf_resources.readers.layouts.shared.dividend_rows import announcements, security_rows
from cf_resources.readers.values.cells import Cells, listed
from cf_resources.readers.values.security_types import with_reits
from cf_resources.readers.values.words import events_of, stated_events, stated_frequency
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES, SECURITIES, SHARES, SPLITS

SOURCE = "plain"

_TYPES = {word: word for word in ("common", "reit", "fund", "adr", "other")}
_EXCHANGES = {word: word for word in ("nyse", "amex", "nasdaq", "other")}
_OF_A_DECLARATION = re.compile(r".*(decl|dclr|announc|annc).*|ann(date|dt)")


def _types(cells: Cells) -> pd.Series:
    """The file's own words for its distributions. A bare `type` may well be the security's, such as Stock."""
    if cells.has("dividend_type", "distribution_type"):
        return cells.text("dividend_type", "distribution_type")
    words = cells.text("type")
    if (events_of(words).dropna() != "other").any() or words.isna().all():
        return words
    cells.note(f"column {cells.spelling('type')} holds no known types of dividend, and was not read")
    return words.where(words.isna())


def _announcements(cells: Cells) -> pd.DataFrame:
    # `kind` and `frequency` are this layout's own, so only in them is a strange word an error.
    code = _types(cells)
    events = stated_events(cells).fillna(events_of(code))
    if unknown := listed([repr(word[:40]) for word in code[events.isna()].dropna().unique()], 10):
        cells.note(f"types that are not known were read as unflagged: {unknown}")
    # Which other distribution it is, such as a return of capital, may be said in `kind` alone.
    code = code.fillna(cells.text("kind").where(events == "other"))
    return announcements(cells, events=events, frequency=stated_frequency(cells), code=code)


class _ExDated(Layout):
    """Dividends without declaration dates. A file that seems to have them under another name must map it."""

    def missing_from(self, cells: Cells) -> list[str]:
        others = [name for name in cells.headers if name not in ("declareddate", "expirationdate")]
        is_misnamed = any(map(_OF_A_DECLARATION.fullmatch, others)) or get_close_matches(
            "declarationdate", others, cutoff=0.8
        )
        return list(self.required) if is_misnamed else super().missing_from(cells)


def _securities(cells: Cells) -> pd.DataFrame:
    sic = cells.integer("sic")
    kind = cells.require(cells.choice("security_type", _TYPES), "security_type")
    return security_rows(
        cells,
        firm_id=cells.identifier("firm_id"),
        name=cells.text("name"),
        cik=cells.digits("cik").str.lstrip("0"),
        start_date=cells.date("start_date"),
        end_date=cells.date("end_date", open_ended=True),
        security_type=with_reits(kind, sic),
        exchange=cells.choice("exchange", _EXCHANGES),
        sic=sic,
    )


def _shares(cells: Cells) -> pd.DataFrame:
    counts = cells.number("shares_outstanding", "shares")
    return security_rows(cells, date=cells.date("date"), shares=counts, is_snapshot=False)


def _splits(cells: Cells) -> pd.DataFrame:
    return security_rows(cells, date=cells.date("date"), ratio=cells.number("split_ratio"), may_be_spin_off=False)


def _prices(cells: Cells) -> pd.DataFrame:
    return security_rows(cells, date=cells.date("date"), price=cells.number("price"))


LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "declaration_date", "amount"), _announcements),
    _ExDated(SOURCE, ANNOUNCEMENTS, (IDENTITY, "ex_date|ex_dividend_date", "amount"), _announcements, last_resort=True),
    Layout(SOURCE, SECURITIES, (IDENTITY, "security_type"), _securities),
    Layout(SOURCE, SHARES, (IDENTITY, "date", "shares_outstanding|shares"), _shares),
    Layout(SOURCE, SPLITS, (IDENTITY, "date", "split_ratio"), _splits),
    Layout(SOURCE, PRICES, (IDENTITY, "date", "price"), _prices),
    Layout(SOURCE, PRICES, (IDENTITY, "date", "|".join(CLOSES)), closes, last_resort=True),
]
