"""The headline reading and the outlook, as the command line and the report state them."""

from dataclasses import dataclass
from datetime import date

from cf_resources.storage.database import Connection


@dataclass(frozen=True)
class Reading:
    date: date
    mu: float
    low: float
    high: float


@dataclass(frozen=True)
class Outlook:
    date: date
    horizon: str
    growth: float
    low: float
    high: float
    dollar_growth: float


# The record keeps its later rows when a run stands on an earlier day.
IS_KNOWN = "date <= (SELECT coalesce(as_of, 'infinity'::DATE) FROM sample_rules)"
KNOWN_HEADLINE = f"FROM headline WHERE {IS_KNOWN}"


def has_rows(warehouse: Connection, table: str) -> bool:
    found = warehouse.execute("SELECT sum(rows) FROM lineage WHERE table_name = ?", [table]).fetchall()
    return bool(found[0][0])


def is_simulated(warehouse: Connection) -> bool:
    return bool(warehouse.execute("SELECT simulated FROM about").fetchall()[0][0])


def latest_headline(warehouse: Connection) -> tuple[Reading, float] | None:
    """The market's reading to quote, and the payers' mu beside it."""
    if not has_rows(warehouse, "headline"):
        return None
    rows = warehouse.execute(f"""
        SELECT date, mu, mu_p05, mu_p95, payers_mu {KNOWN_HEADLINE} AND scope = 'market' ORDER BY date DESC LIMIT 1
    """).fetchall()
    return (Reading(*rows[0][:-1]), rows[0][-1]) if rows else None


def latest_reading(warehouse: Connection) -> Reading | None:
    """The smoothed mu of the firms that pay."""
    if not has_rows(warehouse, "components"):
        return None
    rows = warehouse.execute("""
        SELECT date, mu, mu_p05, mu_p95 FROM components
        WHERE scope = 'market' AND model = 'baseline' ORDER BY date DESC LIMIT 1
    """).fetchall()
    return Reading(*rows[0]) if rows else None


def latest_outlook(warehouse: Connection) -> list[Outlook]:
    """The market's, for the quarter and then the year."""
    if not has_rows(warehouse, "dividend_outlook"):
        return []
    rows = warehouse.execute(f"""
        SELECT date, horizon, growth, p05, p95, dollar_growth FROM dividend_outlook
        WHERE scope = 'market' AND {IS_KNOWN} QUALIFY date = max(date) OVER () ORDER BY horizon
    """).fetchall()
    return [Outlook(*row) for row in rows]


def cautions(warehouse: Connection) -> list[str]:
    """What a reader must know before trusting the numbers."""
    found = []
    if has_rows(warehouse, "live_sources"):
        from cf_resources.live.inventory import describe_outages  # brings pandas, which `query` starts without

        found += describe_outages(warehouse.sql("FROM live_sources ORDER BY source").df())
    unconverged = warehouse.execute(
        "SELECT asset FROM checks WHERE name = 'converged' AND NOT passed ORDER BY asset"
    ).fetchall()
    if unconverged:
        names = ", ".join(name for (name,) in unconverged)
        caps = "`model.max_sweeps` or, for the industry model, `industry.max_sweeps`"
        found.append(f"Sampling stopped at its cap before it converged, in {names}. Raise {caps}.")
    stale = warehouse.execute("SELECT asset FROM lineage WHERE stale ORDER BY asset").fetchall()
    if stale:
        names = ", ".join(name for (name,) in stale)
        found.append(f"These tables are older than their inputs: {names}. Materialize them again.")
    return found
