"""Who moved a scope's indicated annual dividends between two dates: one query, and the warehouse's macro of it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from cf_resources.storage.database import Connection, literal

# The columns that add up to `change`, each with its name in words.
PARTS = {
    "raises": "Raises",
    "cuts": "Cuts",
    "starts": "Starts",
    "stops": "Stops",
    "share_counts": "Share counts",
    "other": "Other",
    "joined_data": "Joined the data",
    "left_data": "Left the data",
    "joined_group": "Joined the group",
    "left_group": "Left the group",
}
_OWN_PARTS = [part for part in PARTS if not part.endswith("_group")]
_COMMENT = (
    "who_moved(scope, from, to): each security's part in the change of a scope's indicated annual dollars, from the "
    "close of one day to the close of another. The parts add up to `change`, from dollars_before to dollars_after."
)
# DuckDB 1.0 must be able to read this back from the file, so it keeps to plain SQL.
# A security's rate on a day is the sum of its changes so far. It belongs to an industry from one change to the next.
_QUERY = """
    WITH asked AS (
        SELECT CAST({scope} AS VARCHAR) AS wanted, CAST({start} AS DATE) AS opens, CAST({end} AS DATE) AS closes
    ),
    periods AS (
        SELECT 'market' AS scope, security_id, DATE '1800-01-01' AS start_date, DATE '9999-12-31' AS end_date
        FROM rate_changes GROUP BY security_id
        UNION ALL
        SELECT
            industry, security_id, date,
            coalesce(lead(date) OVER (PARTITION BY security_id ORDER BY date) - 1, DATE '9999-12-31')
        FROM rate_changes
        {basket_members}
    ),
    members AS (SELECT periods.* FROM periods JOIN asked ON scope = wanted),
    spans AS (
        SELECT
            *,
            coalesce(lag(end_date) OVER history < start_date - 1, true) AS joins,
            coalesce(lead(start_date) OVER history - 1 > end_date, true) AS leaves
        FROM members
        WINDOW history AS (PARTITION BY security_id ORDER BY start_date)
    ),
    cells AS (
        SELECT
            changes.*, CAST(change AS DECIMAL(38, 2)) AS dollars,
            date <= opens AND start_date <= opens AS is_before,
            date > opens AND date BETWEEN start_date AND end_date AS is_within,
            joins AND start_date > opens AND date < start_date AS is_brought,
            leaves AND end_date < closes AND date <= end_date AS is_taken,
            end_date >= closes AS is_after
        FROM spans
        JOIN asked ON start_date <= closes AND end_date >= opens
        JOIN rate_changes AS changes ON changes.security_id = spans.security_id AND changes.date <= closes
    ),
    firms AS (
        SELECT
            security_id,
            arg_max(firm_id, date) AS firm_id, arg_max(ticker, date) AS ticker, arg_max(name, date) AS name,
            sum(CASE WHEN is_before THEN dollars ELSE 0 END) AS dollars_before,
            {own_parts},
            sum(CASE WHEN is_brought THEN dollars ELSE 0 END) AS joined_group,
            -sum(CASE WHEN is_taken THEN dollars ELSE 0 END) AS left_group,
            sum(CASE WHEN is_after THEN dollars ELSE 0 END) AS dollars_after,
            arg_max(annual_dollars IS NOT NULL, date) AS has_share_count
        FROM cells
        GROUP BY security_id
    ),
    -- With no firm there is still one row here, so that a mistake is always told.
    checked AS (
        SELECT firms.*
        FROM asked LEFT JOIN firms ON true
        WHERE CASE
            WHEN opens IS NULL OR closes IS NULL OR opens > closes
                THEN error('who_moved needs two dates, the earlier one first')
            WHEN NOT EXISTS (SELECT 1 FROM members)
                THEN error(concat('who_moved knows no scope ', wanted, ' with any firms'))
            ELSE {has_moved} OR dollars_before <> 0 OR NOT has_share_count
        END
    )
    SELECT
        security_id, firm_id, ticker, name, dollars_before, {parts},
        dollars_after - dollars_before AS change, dollars_after, has_share_count
    FROM checked
    ORDER BY abs(dollars_after - dollars_before) DESC, security_id"""


@dataclass(frozen=True)
class Moves:
    """The macro's rows, with the largest change first."""

    columns: list[str]
    firms: list[dict[str, Any]]

    def total(self, column: str) -> Decimal:
        return sum((firm[column] for firm in self.firms), Decimal())

    def count(self, column: str) -> int:
        return sum(firm[column] != 0 for firm in self.firms)

    @property
    def uncounted(self) -> list[str]:
        """The payers with no share count, and so with no dollars."""
        return sorted(firm["ticker"] or firm["security_id"] for firm in self.firms if not firm["has_share_count"])


def who_moved(warehouse: Connection, scope: str, start: date, end: date) -> Moves:
    query = _query(_tables(warehouse), "$scope", "$start", "$end")
    result = warehouse.execute(query, {"scope": scope, "start": start, "end": end})
    columns = [column[0] for column in result.description]
    return Moves(columns, [dict(zip(columns, row, strict=True)) for row in result.fetchall()])


def known_scopes(warehouse: Connection) -> list[str]:
    baskets = "UNION SELECT scope FROM scope_members" * ("scope_members" in _tables(warehouse))
    query = f"SELECT 'market' UNION SELECT industry FROM rate_changes WHERE industry NOT NULL {baskets} ORDER BY 1"
    return [scope for (scope,) in warehouse.execute(query).fetchall()]


def last_year(warehouse: Connection, end: date | None = None) -> tuple[date, date]:
    """The twelve months to `end`, or else to the latest change."""
    query = (
        "SELECT (day - INTERVAL 1 YEAR)::DATE, day FROM (SELECT coalesce(?::DATE, max(date)) AS day FROM rate_changes)"
    )
    ((start, end),) = warehouse.execute(query, [end]).fetchall()
    return start, end


def write_macro(warehouse: Connection) -> None:
    """In the connection's default database, once its tables are there."""
    warehouse.execute("DROP MACRO TABLE IF EXISTS who_moved")
    if "rate_changes" in (tables := _tables(warehouse)):
        query = _query(tables, "scope_name", "from_date", "to_date")
        warehouse.execute(f"CREATE MACRO who_moved(scope_name, from_date, to_date) AS TABLE {query}")
        warehouse.execute(f"COMMENT ON MACRO TABLE who_moved IS {literal(_COMMENT)}")


def _tables(warehouse: Connection) -> set[str]:
    return {name for (name,) in warehouse.execute("SHOW TABLES").fetchall()}


def _query(tables: Collection[str], scope: str, start: str, end: str) -> str:
    members = "UNION ALL SELECT scope, security_id, start_date, end_date FROM scope_members"
    own_part = "sum(CASE WHEN is_within THEN CAST({0} AS DECIMAL(38, 2)) ELSE 0 END) AS {0}"
    return _QUERY.format(
        scope=scope,
        start=start,
        end=end,
        basket_members=members if "scope_members" in tables else "",
        own_parts=", ".join(map(own_part.format, _OWN_PARTS)),
        has_moved=" OR ".join(f"{part} <> 0" for part in PARTS),
        parts=", ".join(PARTS),
    )
