"""Each firm's pull on a day of the index: what it adds to the day's growth beyond the trend."""

from cf_assets.report.built import has_column, have_rows
from cf_resources.storage.database import Connection

MEANING = "Pull is what the firm adds to its day's raw growth beyond the payers' trend, in percentage points."
SPLIT_MEANING = "Growth on the year in dollars is that per share compounded with that in the share count."
# For a query on `pulls`.
SPLIT = """
    exp(log_growth) - 1 AS "In dollars", exp(per_share_growth) - 1 AS "Per share",
    exp(share_count_growth) - 1 AS "Share count"
"""
SPLIT_FORMATS = dict.fromkeys(("In dollars", "Per share", "Share count"), "{:+z.1%}")


def pulls(warehouse: Connection) -> str:
    """A query for the rows of `firm_contributions` with their `pull`, which is null before any trend is known.

    The trend is the payers' reading of the day before, or in a home with no headline the smoothed one.
    """
    firms = "firm_contributions"
    if not has_column(warehouse, firms, "per_share_growth"):
        firms = f"(SELECT *, NULL::DOUBLE AS per_share_growth, NULL::DOUBLE AS share_count_growth FROM {firms})"
    if have_rows(warehouse, "headline"):
        trend = "SELECT date, payers_mu AS mu FROM headline WHERE scope = 'market'"
    elif have_rows(warehouse, "components"):
        trend = "SELECT date, mu FROM components WHERE scope = 'market' AND model = 'baseline'"
    else:
        return f"SELECT *, NULL::DOUBLE AS pull FROM {firms}"
    return f"""
        SELECT firms.*, 100 * (contribution - weight * mu) AS pull
        FROM {firms} AS firms
        LEFT JOIN (
            SELECT days.date, mu FROM (SELECT DISTINCT date FROM firm_contributions) AS days
            ASOF JOIN ({trend}) AS trend ON days.date > trend.date
        ) USING (date)"""
