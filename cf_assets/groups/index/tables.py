"""The log of changes to announcements. The index's own tables are in sql/index."""

from cf_resources.tables.schema import TableSpec, columns

KNOWN_ANNOUNCEMENTS = TableSpec(
    "known_announcements",
    "The announcements as the last run knew them, to compare the next run's with.",
    columns("""
        security_id VARCHAR The security
        due_on DATE The ex-date, or failing that the pay or declaration date
        ticker VARCHAR Exchange symbol
        declaration_date DATE The day it was announced
        pay_date DATE The day it is paid
        amount DOUBLE Cash per share, summed over the day's rows
        kind VARCHAR The kinds of those rows
        file VARCHAR The file that reports it
    """),
    key=("security_id", "due_on"),
    published=False,
)
ANNOUNCEMENT_CHANGES = TableSpec(
    "announcement_changes",
    "Announcements that arrived late, were corrected or were withdrawn, as each run found them.",
    columns("""
        entry BIGINT Number of the entry
        change VARCHAR late (declared by a day that an earlier run had covered), corrected or withdrawn
        security_id VARCHAR The security
        ticker VARCHAR Exchange symbol
        declaration_date DATE The declaration date now, or before if it was withdrawn
        due_on DATE The ex-date now, or before if it was withdrawn
        amount DOUBLE Cash per share now; null if it was withdrawn
        previous_amount DOUBLE Cash per share before; null if it is late
        previous_declaration_date DATE The declaration date before
        previous_due_on DATE The ex-date before
        file VARCHAR The file that reports it, or did
        run_id VARCHAR The Dagster run that applied it
        recorded_at TIMESTAMP When, in UTC
    """),
    key=("entry",),
    append_only=True,
)
