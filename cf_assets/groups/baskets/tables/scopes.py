"""The index, the headline and the outlook of baskets and their groups, and the records behind the last two."""

from dataclasses import replace

from cf_resources.index import index_tables
from cf_resources.tables.schema import TableSpec, columns

_DAY = columns("""
    date DATE Trading day
    scope VARCHAR A basket's name, or NAME/GROUP for one of its groups
""")
_SERIES = columns(
    "model VARCHAR The series, with _v2, _v3 and so on once the members, method, settings or sources have changed"
)
_ORIGIN = columns(
    "origin VARCHAR live if the row was added on its own night, backfilled if later, restated if `restate` wrote it"
)
_READING = columns("""
    mu DOUBLE Persistent year-on-year log growth, suspensions counted
    mu_sd DOUBLE Its standard deviation
    mu_p05 DOUBLE Its 5th percentile
    mu_p95 DOUBLE Its 95th percentile
    payers_mu DOUBLE The same among firms that pay in both years
""")
_FORECAST = columns("""
    horizon VARCHAR quarter (three months on) or year (twelve)
    growth DOUBLE Expected log growth of twelve months' dividends per share, from the day to the horizon
    p05 DOUBLE 5th percentile of that growth
    p95 DOUBLE 95th percentile of that growth
    dollar_growth DOUBLE The same growth in dollars paid, which buybacks lower
    raises DOUBLE The part of growth that comes from raises not yet declared, as a share of the last twelve months
    losses DOUBLE The part taken off for cuts and stops not yet declared, in the same terms
    dated_by VARCHAR declaration, or ex_date if most of the market's recent dividends lack one
""")

GROWTH, SUSPENDED = (index_tables()[name] for name in ("dividend_growth_daily", "suspended_dollars"))
BASKET_GROWTH = GROWTH.spec.part("basket_growth_daily")
BASKET_SUSPENDED = replace(
    SUSPENDED.spec,
    name="basket_suspended_dollars",
    columns=tuple(_DAY[1] if column.name == "scope" else column for column in SUSPENDED.spec.columns),
    published=False,
)
HEADLINE_RECORD = TableSpec(
    "basket_headline_record",
    "Every headline that a basket or a group has had, also under earlier members and after it was removed. `headline` "
    "has the current series.",
    _DAY + _SERIES + _READING + _ORIGIN,
    key=("date", "scope", "model"),
    append_only=True,
)
OUTLOOK_RECORD = TableSpec(
    "basket_outlook_record",
    "Every outlook that a basket or a group has had, also under earlier members and after it was removed: at month "
    "ends, and daily from shortly before it was added. `dividend_outlook` has the current series.",
    _DAY + _SERIES + _FORECAST + _ORIGIN,
    key=("date", "scope", "model", "horizon"),
    append_only=True,
)
BASKET_HEADLINE = TableSpec(
    "basket_headline",
    "The current headline of each basket and group that is not too thin for one.",
    _DAY + _READING + _ORIGIN,
    key=("date", "scope"),
    published_in="headline",
)
BASKET_OUTLOOK = TableSpec(
    "basket_outlook",
    "The current outlook of each basket and group.",
    _DAY + _FORECAST + _ORIGIN + columns("definition VARCHAR The method, settings, sources and members, as JSON"),
    key=("date", "scope", "horizon"),
    published_in="dividend_outlook",
)
