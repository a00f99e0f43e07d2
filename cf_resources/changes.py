"""What changed in the announcements between two runs."""

from datetime import date

import pyarrow as pa

from cf_resources.schema import TableSpec, columns
from cf_resources.sql import Relation, select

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

_KNOWN = """
    SELECT
        security_id, coalesce(ex_date, pay_date, declaration_date) AS due_on, min(ticker) AS ticker,
        min(declaration_date) AS declaration_date, min(pay_date) AS pay_date,
        sum(amount::DECIMAL(38, 12))::DOUBLE AS amount,
        if(min(kind) = max(kind), min(kind), min(kind) || ', ' || max(kind)) AS kind, max(file) AS file
    FROM screened_payments
    WHERE coalesce(reason, '') NOT IN ('repeat', 'superseded', 'no_date', 'not_a_cash_dividend') AND due_on NOT NULL
    GROUP BY ALL ORDER BY security_id, due_on"""

_CHANGES = """
    WITH visible AS (FROM earlier WHERE coalesce(declaration_date, due_on) <= DATE '{as_of}'),
    gone AS (FROM visible ANTI JOIN later USING (security_id, due_on)),
    come AS (FROM later ANTI JOIN earlier USING (security_id, due_on)),
    pairs AS (
        SELECT later AS new, earlier AS old FROM later JOIN earlier USING (security_id, due_on)
        WHERE (later.amount, later.declaration_date, later.pay_date, later.kind)
            IS DISTINCT FROM (earlier.amount, earlier.declaration_date, earlier.pay_date, earlier.kind)
        UNION ALL
        -- One that goes and one that comes, declared on the same day, is a corrected ex-date.
        SELECT if(come.due_on IS NULL, NULL, come), if(gone.due_on IS NULL, NULL, gone)
        FROM come
        FULL JOIN gone ON come.security_id = gone.security_id AND come.declaration_date = gone.declaration_date
        WHERE gone.due_on NOT NULL OR come.declaration_date <= (SELECT max(declaration_date) FROM earlier)
    )
    SELECT
        CASE WHEN old IS NULL THEN 'late' WHEN new IS NULL THEN 'withdrawn' ELSE 'corrected' END AS change,
        latest.security_id, latest.ticker, latest.declaration_date, latest.due_on, latest.file, new.amount,
        old.amount AS previous_amount, old.declaration_date AS previous_declaration_date, old.due_on AS previous_due_on
    FROM (SELECT *, coalesce(new, old) AS latest FROM pairs) ORDER BY ALL"""


def known_announcements(screened_payments: Relation) -> pa.Table:
    return KNOWN_ANNOUNCEMENTS.conform(select(_KNOWN, {"screened_payments": screened_payments}))


def changes_between(earlier: pa.Table, later: pa.Table, as_of: date | None) -> pa.Table:
    """What `as_of` hides is not withdrawn."""
    return select(_CHANGES.format(as_of=as_of or date.max), {"earlier": earlier, "later": later})
