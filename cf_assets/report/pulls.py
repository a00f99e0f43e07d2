"""Each firm's pull on a day of the index: what it adds to the day's growth beyond the trend."""

from cf_assets.report.built import have_rows
from cf_resources.storage.database import Connection

MEANING = "Pull is what the firm adds to its day's raw growth beyond the payers' trend, in percentage points."


def pulls(warehouse: Connection) -> str:
    """A query for the rows of `firm_contributions` with their `pull`, which is null before any trend is known.

    The trend is the payers' reading of the day before, or in a home with no headline the smoothed one.
    """
    if have_rows(warehouse, "headline"):
        trend = "SELECT date, payers_mu AS mu FROM headline WHERE scope = 'market'"
    elif have_rows(warehouse, "components"):
        trend = "SELECT date, mu FROM components WHERE scope = 'market' AND model = 'baseline'"
    else:
        return "SELECT *, NULL::DOUBLE AS pull FROM firm_contributions"
    return f"""
        SELECT firms.*, 100 * (contribution - weight * mu) AS pull
        FROM firm_contributions AS firms
        LEFT JOIN (
            SELECT days.date, mu FROM (SELECT DISTINCT date FROM firm_contributions) AS days
            ASOF JOIN ({trend}) AS trend ON days.date > trend.date
        ) USING (date)"""
