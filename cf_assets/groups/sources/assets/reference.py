"""Settings, the calendar and industry codes, as tables that SQL can join."""

from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources import reference
from cf_resources.tables.industries import industry_codes


@table_asset(
    reference.SAMPLE_RULES,
    reference.SOURCE_RANKS,
    reference.INDUSTRY_CODES,
    reference.CALENDAR,
    reference.DECLARATION_SPAN,
    reference.SHARE_COUNT_SPAN,
    group="sources",
    layer="reference",
    inputs=["raw_announcements"],
    optional=["raw_shares", "raw_prices"],
    always=True,
)
def reference_tables(build: Build) -> Tables:
    announcements, shares = build.read_arrow("raw_announcements"), build.read_arrow("raw_shares")
    rules = reference.sample_rules(build.settings, build.as_of, announcements, shares, build.read_arrow("raw_prices"))
    if not rules.is_announced.item():
        build.skipped[reference.DECLARATION_SPAN.name] = reference.NO_DECLARATIONS
    if not len(shares):
        build.skipped[reference.SHARE_COUNT_SPAN.name] = reference.NO_COUNTS
    return {
        "sample_rules": rules,
        reference.DECLARATION_SPAN.name: reference.span_of(announcements["declaration_date"]),
        reference.SHARE_COUNT_SPAN.name: reference.span_of(shares["date"]),
        "source_ranks": reference.source_ranks(build.settings.index.precedence),
        "industry_codes": industry_codes(),
        "calendar": reference.calendar_around(announcements, rules.last_day.item()),
    }
