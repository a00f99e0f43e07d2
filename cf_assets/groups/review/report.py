"""The newest firm-days that look doubtful."""

from cf_assets.report import pulls, words
from cf_assets.report.blocks import Section, Table
from cf_assets.report.built import have_rows
from cf_resources.storage.database import Connection

ORDER = 30
VIEW = "sources"
IS_NUMBERED = False

_LISTED = 12
_NEWEST = f"""
    SELECT date AS "Date", coalesce(ticker, security_id) AS "Firm", rank AS "Rank",
        if(is_counted, points, NULL) AS "Points", {pulls.SPLIT}, reason AS "Doubt", source_rows AS "Source rows"
    FROM (
        SELECT *, log_growth - share_count_growth AS per_share_growth
        FROM review_queue LEFT JOIN (
            SELECT security_id, date, avg(ln(share_ratio)) AS share_count_growth
            FROM matched_dividends WHERE timing = 'announced' GROUP BY ALL
        ) USING (security_id, date)
    )
    ORDER BY date DESC, rank LIMIT {_LISTED}"""


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "review_queue"):
        return None
    ((queued,),) = warehouse.sql("SELECT count(*) FROM review_queue").fetchall()
    note = (
        f"The warehouse's `review_queue` ranks all {queued:,}. Points are what the firm adds to a quarter's growth, in "
        "percentage points; a row without them is not counted. Drop, amend or keep a row in `corrections.csv`. "
        f"{pulls.SPLIT_MEANING}"
    )
    formats = pulls.SPLIT_FORMATS | {"Points": "{:+.2f}"}
    rows = warehouse.sql(_NEWEST).df()
    rows["Doubt"] = rows["Doubt"].map(words.doubts)
    return Section("To review", [Table("The newest doubtful dividends", rows, note, formats, firms="Firm")])
