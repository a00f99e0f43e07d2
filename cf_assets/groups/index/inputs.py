"""What changed in the announcements between two runs."""

from datetime import date

import pyarrow as pa

from cf_assets.groups.index.tables import KNOWN_ANNOUNCEMENTS
from cf_resources.storage.sql import Relation, select

_KNOWN = """
    SELECT
        security_id, coalesce(ex_date, pay_date, declaration_date) AS due_on, min(ticker) AS ticker,
        min(declaration_date) AS declaration_date, min(pay_date) AS pay_date,
        sum(amount::DECIMAL(38, 12))::DOUBLE AS amount,
        if(min(kind) = max(kind), min(kind), min(kind) || ', ' || max(kind)) AS kind, max(file) AS file
    FROM screened_payments
    WHERE coalesce(reason, '') NOT IN ('repeat', 'superseded', 'no_date', 'not_a_cash_dividend',
        'declared_in_the_future', 'not_yet_ex') AND due_on NOT NULL
    GROUP BY ALL ORDER BY security_id, due_on"""

_REPEATS = """
    SELECT security_id, coalesce(ex_date, pay_date, declaration_date) AS due_on
    FROM screened_payments WHERE reason IN ('repeat', 'not_yet_ex')"""

_CHANGES = """
    WITH visible AS (FROM earlier WHERE coalesce(declaration_date, due_on) <= DATE '{as_of}'),
    -- A dividend that is found to be of a ticker's earlier holder has only another security_id.
    gone AS (
        FROM visible ANTI JOIN later USING (security_id, due_on) ANTI JOIN ({repeats}) USING (security_id, due_on)
        ANTI JOIN later AS renamed USING (ticker, due_on, amount)
    ),
    come AS (
        FROM later ANTI JOIN earlier USING (security_id, due_on)
        ANTI JOIN earlier AS renamed USING (ticker, due_on, amount)
    ),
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
            OR come.due_on < (SELECT max(due_on) FROM earlier HAVING count(declaration_date) = 0)
    )
    SELECT
        CASE WHEN old IS NULL THEN 'late' WHEN new IS NULL THEN 'withdrawn' ELSE 'corrected' END AS change,
        latest.security_id, latest.ticker, latest.declaration_date, latest.due_on, latest.file, new.amount,
        old.amount AS previous_amount, old.declaration_date AS previous_declaration_date, old.due_on AS previous_due_on
    FROM (SELECT *, coalesce(new, old) AS latest FROM pairs) ORDER BY ALL"""


def known_announcements(screened_payments: Relation) -> pa.Table:
    return KNOWN_ANNOUNCEMENTS.conform(select(_KNOWN, {"screened_payments": screened_payments}))


def changes_between(
    earlier: pa.Table, later: pa.Table, as_of: date | None, screened_payments: Relation | None = None
) -> pa.Table:
    """What `as_of` hides is not withdrawn, nor is a row of `screened_payments` that is now a repeat or not yet ex."""
    tables: dict[str, Relation] = {"earlier": earlier, "later": later}
    repeats = "FROM later LIMIT 0"
    if screened_payments is not None:
        tables["screened_payments"], repeats = screened_payments, _REPEATS
    return select(_CHANGES.format(as_of=as_of or date.max, repeats=repeats), tables)
