"""The small tables through which settings and calendars reach the SQL."""

from collections.abc import Iterable
from datetime import date, timedelta

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cf_resources.calendar import calendar, standing_day
from cf_resources.dating import can_match_declarations, dating_of
from cf_resources.errors import SettingsError
from cf_resources.readers import known_layouts
from cf_resources.settings import Settings
from cf_resources.tables.raw import ANNOUNCEMENTS
from cf_resources.tables.schema import TableSpec, columns

SAMPLE_RULES = TableSpec(
    "sample_rules",
    "One row: the rules that the index was built with.",
    columns("""
        preset VARCHAR default, or paper for the papers' own sample rules
        as_of DATE Events after this day are hidden; null when none are
        match_window_days INTEGER How far from the anniversary a match may lie
        special_multiple DOUBLE An unflagged payment above this multiple of the usual one is a special
        token_dividend DOUBLE A usual payment of at most this many dollars may rise to ten times this amount
        keep_specials BOOLEAN Whether special dividends count
        require_price BOOLEAN Whether a dividend needs a recent price, where there are prices at all
        calendar_days BOOLEAN Whether weekend and holiday announcements stay on their own day
        doubt_share_jumps BOOLEAN Whether a sharp change in a share count waits to be confirmed
        set_aside_from DATE The first declaration date after tomorrow, if a few rows have one. Many stop the run
        counts_set_aside_from DATE The first date of a share count that lies more than 400 days ahead, if any does
        is_announced BOOLEAN Whether enough dividends have a declaration date for the announced index
        dated_by VARCHAR declaration, or ex_date if most dividends of the latest quarter have no declaration date
        last_day DATE The last day that the files of dividends cover
        ex_dates_set_aside_from DATE The first ex-date that is still to come, among dividends with no declaration date
    """),
    key=("preset",),
)
SOURCE_RANKS = TableSpec(
    "source_ranks",
    "The order of precedence among sources.",
    columns("""
        source VARCHAR A vendor layout
        source_rank INTEGER Its place; where two sources report one event, the lower number wins
    """),
    key=("source",),
)
CALENDAR = TableSpec(
    "calendar",
    "Each calendar day of the years that the announcements span, by the New York Stock Exchange's calendar.",
    columns("""
        date DATE Calendar day
        trading_day DATE That day, or the next on which the exchange opens
        is_trading_day BOOLEAN Whether the exchange opens on it
    """),
    key=("date",),
)
INDUSTRY_CODES = TableSpec(
    "industry_codes",
    "Kenneth French's five industries. A code that is not listed belongs to other.",
    columns("""
        sic INTEGER Standard Industrial Classification code
        industry VARCHAR consumer, manufacturing, hitech, health or other
    """),
    key=("sic",),
)
SUSPENSION_RULES = TableSpec(
    "suspension_rules",
    "One row: the rules that the with_suspensions variant was built with.",
    columns("""
        use_inferred BOOLEAN Whether the index counts inferred suspensions beside confirmed ones
        move_lone_days VARCHAR Where the zeros of a day without a payer go: forward or back
        grace_days INTEGER How long after its usual ex-date a dividend counts as missed
    """),
    key=("use_inferred",),
)
_SPAN = columns("""
    first_date DATE The earliest
    last_date DATE The latest
""")
DECLARATION_SPAN = TableSpec(
    "declaration_span",
    "One row: the dates of the declarations. With too few it is skipped, and so is all that needs announcements.",
    _SPAN,
    key=("first_date",),
    published=False,
)
SHARE_COUNT_SPAN = TableSpec(
    "share_count_span",
    "One row: the dates of the share counts. With none it is skipped, and so is all that is in dollars.",
    _SPAN,
    key=("first_date",),
    published=False,
)
NO_DECLARATIONS = (
    "The headline and the daily models count dividends on the day that they were declared, and too few of these have "
    "a declaration date, two years running (see docs/ex-dates.md)."
)
NO_COUNTS = (
    "No file gives shares outstanding, which turn amounts per share into dollars, so there is no index and no outlook "
    "for the market. Add one to --data (see docs/inputs.md)."
)
REFERENCE_TABLES = (SAMPLE_RULES, SOURCE_RANKS, CALENDAR, INDUSTRY_CODES)
_STRAY_SHARE = 0.02
_COUNT_DAYS_AHEAD = 400


def sample_rules(
    settings: Settings,
    as_of: date | None,
    announcements: pa.Table | None = None,
    shares: pa.Table | None = None,
    prices: pa.Table | None = None,
) -> pd.DataFrame:
    paper = settings.preset == "paper"
    dating = dating_of(announcements or ANNOUNCEMENTS.arrow_schema.empty_table(), standing_day(as_of), prices)
    rules = {
        "preset": settings.preset,
        "as_of": as_of,
        "match_window_days": settings.index.match_window_days,
        "special_multiple": settings.index.special_multiple,
        "token_dividend": settings.index.token_dividend,
        "keep_specials": paper,
        "require_price": paper,
        "calendar_days": paper,
        "doubt_share_jumps": not paper,
        "set_aside_from": None if announcements is None else _first_stray_future(announcements["declaration_date"]),
        "counts_set_aside_from": None if shares is None else pc.min(_ahead(shares["date"], _COUNT_DAYS_AHEAD)).as_py(),
        "is_announced": announcements is None or can_match_declarations(announcements),
        "dated_by": dating.dated_by,
        "last_day": dating.last_day,
        "ex_dates_set_aside_from": dating.ahead_from,
    }
    return pd.DataFrame([rules])


def span_of(dates: pa.ChunkedArray) -> pd.DataFrame:
    ends = pc.min_max(dates).as_py()
    return pd.DataFrame([{"first_date": ends["min"], "last_date": ends["max"]}]).dropna()


def _first_stray_future(declared: pa.ChunkedArray) -> date | None:
    future = _ahead(declared, 1)
    return pc.min(future).as_py() if len(future) <= max(1, _STRAY_SHARE * len(declared)) else None


def _ahead(dates: pa.ChunkedArray, days: int) -> pa.ChunkedArray:
    """A rule holds one of these, not today's date, so that the index is not rebuilt merely because a day has passed."""
    return dates.filter(pc.greater(dates, date.today() + timedelta(days=days)))


def suspension_rules(settings: Settings) -> pd.DataFrame:
    paper = settings.preset == "paper"
    preset = {"use_inferred": not paper, "move_lone_days": "back" if paper else "forward"}
    return pd.DataFrame([preset | settings.suspensions.model_dump(exclude_none=True)])


def source_ranks(precedence: Iterable[str]) -> pd.DataFrame:
    """The sources named, in that order, and then all others. Amounts read from prose come last."""
    named = list(dict.fromkeys(precedence))
    known = sorted({layout.source for layout in known_layouts()}, key=lambda source: (source == "edgar", source))
    if unknown := [source for source in named if source not in known]:
        raise SettingsError(f"`index.precedence` names {unknown[0]!r}. Choose from: {', '.join(known)}.")
    ordered = named + [source for source in known if source not in named]
    return pd.DataFrame({"source": ordered, "source_rank": range(1, len(ordered) + 1)})


def calendar_around(announcements: pa.Table, last_day: date | None = None) -> pd.DataFrame:
    """The files' `last_day` may lie years after their last dividend."""
    names = ("declaration_date", "ex_date", "pay_date")
    ends = [end for name in names for end in pc.min_max(announcements[name]).as_py().values() if end]
    return calendar(min(ends), max(*ends, last_day or date.min) + timedelta(days=90))
