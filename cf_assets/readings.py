"""The headline reading and the outlook, as the command line and the report state them."""

from dataclasses import dataclass
from datetime import date

from cf_resources.plurals import counted
from cf_resources.storage.database import Connection
from cf_resources.tables.industries import INDUSTRIES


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
# The market or one of its industries, and no basket or group.
IS_OF_THE_MARKET = f"scope IN {('market', *INDUSTRIES)}"
KNOWN_HEADLINE = f"FROM headline WHERE {IS_KNOWN}"
# This fit has no cap: it does not go on until it converges.
_SET_LENGTH = "returns.sweeps_per_draw"
# By table of parameters: its model in words, and the setting that limits its fit.
_FITS = {
    "parameters": ("the components model", "model.max_sweeps"),
    "paid_parameters": ("the model by payment date", "model.max_sweeps"),
    "returns_parameters": ("the return model", "model.max_sweeps"),
    "returns_drawn_parameters": ("the return model on drawn components", _SET_LENGTH),
    "aggregate_parameters": ("the market's suspension model", "industry.max_sweeps"),
    "industry_parameters": ("the industry model", "industry.max_sweeps"),
    "specification_parameters": ("the industry model's variants", "industry.max_sweeps"),
    "momentum_parameters": ("the momentum model", "momentum.draws"),
}
_NAMED = 8
# By the table that is skipped for it, what the files lack.
_LACKS = {"declaration_span": "declaration dates", "share_count_span": "share counts"}
_FROM_EX_DATES = (
    "Dividends are counted from their ex-dates, since most have no declaration date. A raise or a cut therefore shows "
    "some weeks after it was announced."
)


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


def trailing_growth(warehouse: Connection, day: date, scope: str = "market") -> float | None:
    """Plain growth in the twelve months to the day, to set beside the headline."""
    if not has_rows(warehouse, "trailing_growth"):
        return None
    query = "SELECT arg_max_null(growth, date) FROM trailing_growth WHERE scope = ? AND date <= ?"
    growth: float | None = warehouse.execute(query, [scope, day]).fetchall()[0][0]
    return growth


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


def reading_lines(warehouse: Connection) -> list[str]:
    """The reading, what it counts, and the outlook."""
    label = " (simulated demo market)" if is_simulated(warehouse) else ""
    reading, payers_mu = latest_headline(warehouse) or (latest_reading(warehouse), None)
    lines = [f"No reading{label}: the components model has not been fitted. See `cashflow status`."]
    if lacks := lacking_inputs(warehouse):
        lines = [f"No headline{label}: it needs {' and '.join(lacks)}, which the files lack."]
    if reading:
        lines = [
            f"Persistent dividend growth on {reading.date}{label}: {reading.mu:.2%} a year "
            f"(90% band {reading.low:.2%} to {reading.high:.2%})",
            "That is among payers only: the headline, which counts suspensions, has no rows yet."
            if payers_mu is None
            else f"That counts suspensions and resumptions. Among payers only: {payers_mu:.2%}",
        ]
        if (plain := trailing_growth(warehouse, reading.date)) is not None:
            lines.append(f"Plain growth of the last twelve months' dollars, suspensions counted{label}: {plain:.2%}")
    lines += [
        f"Outlook on {ahead.date}{label}, next {ahead.horizon}: twelve months' dividends per share "
        f"{ahead.growth:+.2%} (90% band {ahead.low:+.2%} to {ahead.high:+.2%}), in dollars {ahead.dollar_growth:+.2%}"
        for ahead in latest_outlook(warehouse)
    ]
    if "share counts" in lacks and has_rows(warehouse, "firm_growth_outlook"):
        ((day, n),) = warehouse.sql("SELECT max(date), count(DISTINCT security_id) FROM firm_growth_outlook").fetchall()
        lines.append(f"Outlook on {day}{label}, per share, for {counted(n, 'stock')}: see `firm_outlook`.")
    return lines + dating_notes(warehouse)


def lacking_inputs(warehouse: Connection) -> list[str]:
    """What the headline needs of the dividends' files, where those are there and lack it."""
    skipped = _names(warehouse, "SELECT asset FROM lineage WHERE skipped NOT NULL")
    return [what for table, what in _LACKS.items() if table in skipped and "raw_announcements" not in skipped]


def is_ex_dated(warehouse: Connection) -> bool:
    """An earlier release's rules do not say, and are of declarations."""
    if not has_rows(warehouse, "sample_rules") or "dated_by" not in warehouse.sql("FROM sample_rules").columns:
        return False
    return warehouse.sql("SELECT dated_by FROM sample_rules").fetchall() == [("ex_date",)]


def dating_notes(warehouse: Connection) -> list[str]:
    return [_FROM_EX_DATES] if is_ex_dated(warehouse) else []


def has_table(warehouse: Connection, table: str) -> bool:
    """An earlier release may have published the warehouse."""
    return (table,) in warehouse.execute("SHOW TABLES").fetchall()


def cautions(warehouse: Connection) -> list[str]:
    """What a reader must know before trusting the numbers."""
    found = []
    if has_rows(warehouse, "live_sources"):
        from cf_resources.live.inventory import describe_outages  # brings pandas, which `query` starts without

        found += describe_outages(warehouse.sql("FROM live_sources ORDER BY source").df())
    unconverged = _names(warehouse, "SELECT asset FROM checks WHERE name = 'converged' AND NOT passed")
    fits = [_FITS.get(asset, (asset, "model.max_sweeps")) for asset in unconverged]
    for cap in sorted({cap for _, cap in fits}):
        models = ", ".join(model for model, limit in fits if limit == cap)
        ended = (
            "ran its set length and did not converge"
            if cap == _SET_LENGTH
            else "stopped at its cap before it converged"
        )
        found.append(f"Sampling {ended}, in {models}. Raise `{cap}`.")
    to_come = _names(warehouse, "SELECT asset FROM pending") if has_table(warehouse, "pending") else []
    if to_come:
        found.append(
            f"These are a run's first results. {_counted(to_come)} still to come, and until then absent or an earlier "
            "run's: `pending` lists them. If the run has stopped, run it again."
        )
    if stale := [name for name in _names(warehouse, "SELECT asset FROM lineage WHERE stale") if name not in to_come]:
        others = f" and {len(stale) - _NAMED} more (see `lineage.stale`)" if len(stale) > _NAMED else ""
        names_shown = ", ".join(stale[:_NAMED]) + others
        found.append(f"These tables are older than their inputs: {names_shown}. Materialize them again.")
    return found


def sampling_targets(warehouse: Connection, asset: str) -> tuple[float, float]:
    """The largest R-hat and the least ESS that the fits in this table of parameters were asked for."""
    query = "SELECT settings->>'$.model.target_rhat', settings->>'$.model.target_ess' FROM lineage WHERE asset = ?"
    rhat, ess = next(iter(warehouse.execute(query, [asset]).fetchall()), (None, None))
    return float(rhat or 1.01), float(ess or 400)


def check_warnings(warehouse: Connection) -> list[str]:
    """What each check that warns has found, with its name. `cautions` already names the fits that did not converge."""
    found = warehouse.execute("""
        SELECT asset, name, detail FROM checks WHERE NOT passed AND name <> 'converged' ORDER BY name <> 'fresh', 1, 2
    """).fetchall()
    return [f"{detail} [{asset}.{name}]" for asset, name, detail in found]


def _names(warehouse: Connection, query: str) -> list[str]:
    return sorted(name for (name,) in warehouse.execute(query).fetchall())


def _counted(assets: list[str]) -> str:
    return "One table is" if len(assets) == 1 else f"{len(assets)} tables are"
