"""The tables that watch the sources. The raw ones are in cf_resources.tables."""

from cf_resources.tables.schema import TableSpec, columns

SOURCE_FILE_HISTORY = TableSpec(
    "source_file_history",
    "Each time a file was first read, changed or gone. A run read the last entry of each file up to its time.",
    columns("""
        entry BIGINT Number of the entry
        file VARCHAR Path of the file
        sha256 VARCHAR Checksum of its bytes; null once it is gone
        run_id VARCHAR The Dagster run that found it so
        recorded_at TIMESTAMP When, in UTC
    """),
    key=("entry",),
    append_only=True,
)
SOURCE_FRESHNESS = TableSpec(
    "source_freshness",
    "How far each source of announcements lags the day of the run.",
    columns("""
        source VARCHAR A vendor layout, or all for the newest of them
        table_name VARCHAR The raw table
        last_date DATE Its latest event
        checked_on DATE The day of the run; for the demo, the end of the simulation
        age_days INTEGER Days between the two
        allowed_days INTEGER The age above which it is stale
        is_stale BOOLEAN Whether it is stale
    """),
    key=("source", "table_name"),
)
