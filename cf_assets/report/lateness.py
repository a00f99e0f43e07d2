"""How late inference dates a suspension, measured on the home's own."""

import pandas as pd

from cf_assets.report.built import have_rows
from cf_resources.storage.database import Connection

_DELAYS = """
    SELECT
        known.date,
        status = 'inferred' AS is_counted,
        if(is_counted, last_dividend_date + (expected_on - last_ex_date)::INTEGER, known.date) AS due,
        missed.date - due AS days
    FROM suspensions AS known
    JOIN missed_dividends AS missed USING (firm_id)
    WHERE if(status = 'inferred', missed.date = known.date, missed.date BETWEEN known.date AND known.date + 365)
        AND coalesce(missed.date < end_date, true)
    QUALIFY row_number() OVER (PARTITION BY firm_id, known.date ORDER BY missed.date) = 1 AND in_index"""


def inference_delays(warehouse: Connection) -> pd.DataFrame | None:
    """For each suspension in the index, the `days` from `due` until a missed dividend showed it.

    Where the index counts that inference (`is_counted`), it was due when the missed dividend would have been
    declared. Otherwise it was due on the firm's own word.
    """
    if not have_rows(warehouse, "suspensions", "missed_dividends"):
        return None
    return warehouse.sql(_DELAYS).df()


def span_of(days: pd.Series) -> str:
    return f"a median of {days.median():.0f} days ({days.min():.0f} to {days.max():.0f})"
