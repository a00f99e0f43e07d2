"""The dividends of an index that a basket tracks, in points."""

from cf_resources.tables.baskets import BASKET
from cf_resources.tables.schema import TableSpec, columns

_POINTS = columns("""
    first_day DATE The first ex-date that counts
    last_day DATE The last ex-date that counts
    date DATE The day of the outlook
    paid DOUBLE Points that have gone ex by that day
    declared DOUBLE Points that are declared, and have yet to go ex
    expected DOUBLE The whole period's points, those paid included, averaged over raises, cuts and stops
    p05 DOUBLE 5th percentile of the whole period's points, for the list's holdings
    p95 DOUBLE 95th percentile of the same
    extras DOUBLE The part of expected that is recurring extras
    specials DOUBLE Points of the one-off specials that are known. No other column counts them
    covered_share DOUBLE The share of the index's value in payers with an outlook
    unknown_share DOUBLE The share in holdings that are unknown and have no dividend in the period
    scaled DOUBLE What expected would be if those holdings yielded as the rest do; null if they are over a fifth
    list_date DATE The day of the holdings. Later changes to the index are not allowed for
""")

INDEX_POINTS = TableSpec(
    "index_points",
    "The dividends of the index that a basket tracks, in points and by ex-date, for each calendar quarter and year "
    "from the start of last year to the end of the year after next.",
    BASKET + columns("period VARCHAR A quarter, as 2026Q1, or a year, as 2026") + _POINTS,
    key=("basket", "period"),
)
FUTURES_POINTS = TableSpec(
    "futures_points",
    "The same points for CME's quarterly and annual dividend futures, whose periods end on the third Friday of March, "
    "June, September and December.",
    BASKET + columns("period VARCHAR A quarterly contract, as 2026Q1, or an annual one, as 2026") + _POINTS,
    key=("basket", "period"),
)
