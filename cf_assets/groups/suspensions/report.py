"""Which firms stopped paying, how that is known, and what it does to the index."""

from collections.abc import Sequence

from cf_assets.readings import is_simulated, lacking_inputs
from cf_assets.report import charts
from cf_assets.report.blocks import Chart, Section, Table, Text, Tiles
from cf_assets.report.built import have_rows, is_built
from cf_resources.storage.database import Connection

ORDER = 35
VIEW = "reading"

_LISTED = 15
_MONTHS = """
    SELECT
        date_trunc('month', date) AS month,
        ln(sum(dividends) FILTER (variant = 'announced') / sum(prior_dividends) FILTER (variant = 'announced'))
            AS announced,
        ln(sum(dividends) FILTER (counts_zeros) / sum(prior_dividends) FILTER (counts_zeros)) AS with_suspensions,
        ln(sum(dividends) FILTER (is_net) / sum(prior_dividends) FILTER (is_net)) AS with_resumptions,
        sum(n_suspenders) FILTER (counts_zeros) / sum(n_firms) FILTER (counts_zeros) AS rate
    FROM (
        SELECT *, variant = 'with_suspensions' AS counts_zeros, variant = 'with_resumptions' AS is_net
        FROM dividend_growth_daily WHERE scope = 'market'
    )
    GROUP BY ALL HAVING announced IS NOT NULL ORDER BY month"""
_LATEST = f"""
    SELECT date AS "Date", coalesce(ticker, firm_id) AS "Firm", status AS "Status", origin AS "From",
        end_date AS "Ended", in_index AS "In the index", evidence AS "Evidence", link AS "Link"
    FROM suspensions ORDER BY date DESC, firm_id LIMIT {_LISTED}"""


def build(warehouse: Connection) -> Section | None:
    if lacking_inputs(warehouse) and is_built(warehouse, "suspensions"):
        return _without_an_index(warehouse)
    if not (have_rows(warehouse, "dividend_growth_daily") and is_built(warehouse, "suspensions")):
        return None
    ((use_inferred,),) = warehouse.sql("SELECT use_inferred FROM suspension_rules").fetchall()
    rule = Text(
        f"The index with suspensions {'counts' if use_inferred else 'leaves out'} inferred suspensions "
        "(setting `suspensions.use_inferred`). A suspension is confirmed by a filing, your list or your review. It is "
        "inferred when a regular payer misses its dividend while still listed, and is then dated when that could be "
        "known, which is often months after the firm said so."
    )
    if not have_rows(warehouse, "suspensions"):
        return Section("Suspensions", [rule, Text("None was found, so that index equals the announced one.")])
    counts = warehouse.sql("""
        SELECT kinds.status, count(firm_id), count(*) FILTER (in_index)
        FROM (VALUES ('confirmed'), ('inferred')) AS kinds (status) LEFT JOIN suspensions USING (status)
        GROUP BY ALL ORDER BY 1
    """).fetchall()
    tiles = [(status.capitalize(), f"{found:,}", f"{used:,} counted in the index") for status, found, used in counts]
    return Section("Suspensions", [rule, Tiles(tiles), _effect(warehouse), _latest(warehouse)])


def _without_an_index(warehouse: Connection) -> Section:
    rule = Text(
        "A suspension is inferred when a regular payer misses its ex-date while a price, a share count or a listing "
        "shows that it still trades. It is dated when that could be known, often months after the firm said so."
    )
    found = _latest(warehouse, ["In the index"]) if have_rows(warehouse, "suspensions") else Text("None was found.")
    return Section("Suspensions", [rule, found])


def _latest(warehouse: Connection, hidden: Sequence[str] = ()) -> Table:
    latest = warehouse.sql(_LATEST).df().drop(columns=list(hidden))
    # Simulated filings are not on EDGAR.
    if is_simulated(warehouse) or latest.Link.isna().all():
        latest = latest.drop(columns="Link")
    note = "The warehouse's `suspensions` lists all. Confirm, reject or re-date one in `suspension_review.csv`."
    return Table("The latest suspensions", latest, note, links="Link", firms="Firm")


def _effect(warehouse: Connection) -> Chart:
    # A month without announcements breaks the line.
    months = warehouse.sql(_MONTHS).df().set_index("month").asfreq("MS").reset_index()
    growth = [
        charts.line(months.month, months.announced, "Announced"),
        charts.line(months.month, months.with_suspensions, "With suspensions", charts.ORANGE),
        charts.line(months.month, months.with_resumptions, "With resumptions too", charts.GREEN, 1),
    ]
    rate = [charts.bars(months.month, months.rate, "Suspension rate", charts.GREY)]
    return Chart(
        "Dividend growth with and without suspensions",
        charts.figure(("Year-on-year log growth", growth), ("Suspension rate", rate), percent=[0, 1]),
        "By month, in dollars. The rate is the share of suspenders among the firms that the index counts.",
    )
