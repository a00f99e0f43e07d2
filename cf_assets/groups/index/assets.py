"""Logs the announcements that arrived late, were corrected or were withdrawn."""

from cf_assets.groups.index.inputs import changes_between, known_announcements
from cf_assets.groups.index.tables import ANNOUNCEMENT_CHANGES, KNOWN_ANNOUNCEMENTS
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.tables.schema import to_frame


@table_asset(
    ANNOUNCEMENT_CHANGES,
    KNOWN_ANNOUNCEMENTS,
    group="index",
    layer="monitoring",
    inputs=["screened_payments"],
    # Only so that data which fails the index's checks is not logged as applied.
    optional=["dividend_growth_daily", "sample_rules"],
)
def log_announcement_changes(build: Build) -> Tables:
    payments = build.path("screened_payments")
    earlier, known = KNOWN_ANNOUNCEMENTS.conform(build.previous(KNOWN_ANNOUNCEMENTS)), known_announcements(payments)
    as_of = build.read_arrow("sample_rules")["as_of"][0].as_py()
    changes = to_frame(changes_between(earlier, known, as_of, payments))
    if len(changes):
        build.say("Announcements: " + ", ".join(f"{n:,} {kind}" for kind, n in changes.change.value_counts().items()))
    return {ANNOUNCEMENT_CHANGES.name: build.numbered(ANNOUNCEMENT_CHANGES, changes), KNOWN_ANNOUNCEMENTS.name: known}
