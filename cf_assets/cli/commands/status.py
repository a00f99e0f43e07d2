"""Show each source's last date, failed checks, sampler diagnostics, and what is missing."""

import argparse
from collections.abc import Sequence

from cf_assets.cli.output import print_table
from cf_resources.storage.home import Home

# Title, the table that the query needs, and the query.
_SECTIONS = (
    (
        "Sources",
        "source_files",
        """SELECT source, table_name, count(*) AS files, sum(rows) AS rows,
            min(first_date) AS first_date, max(last_date) AS last_date
        FROM source_files GROUP BY ALL ORDER BY ALL""",
    ),
    (
        "Live sources",
        "live_sources",
        "SELECT source, status, attempted_at, succeeded_at FROM live_sources ORDER BY source",
    ),
    (
        "Notes on files",
        "source_files",
        """SELECT if(count(*) > 1, min(file) || ' and ' || count(*) - 1 || ' more', min(file)) AS file, notes
        FROM (SELECT DISTINCT file, notes FROM source_files WHERE notes NOT NULL) GROUP BY notes ORDER BY 1""",
    ),
    (
        "Newest doubtful dividends (the `review_queue` table has all, with their source rows)",
        "review_queue",
        """SELECT date, coalesce(ticker, security_id) AS firm, is_counted, round(points, 2) AS points, reason
        FROM review_queue ORDER BY date DESC, rank LIMIT 5""",
    ),
    (
        "Sampler diagnostics",
        "parameters",
        # Each fit logged whether it met its own targets. One that is not continued has no log, and its own check.
        """WITH verdicts AS (
            SELECT scope AS fitted_to, model, arg_max(converged, entry) AS met FROM sampler_runs GROUP BY ALL
        )
        SELECT scope, parameters.model, round(max(rhat), 4) AS worst_rhat, round(min(ess)) AS least_ess,
            arg_min(parameter, ess) AS slowest, if(bool_and(coalesce(met, passed)), 'yes', 'NO') AS converged
        FROM parameters
        LEFT JOIN verdicts ON verdicts.model = parameters.model AND fitted_to IN (scope, 'industries')
        LEFT JOIN checks ON asset = parameters.model || '_parameters' AND name = 'converged'
        GROUP BY ALL ORDER BY ALL""",
    ),
    ("Missing", None, "SELECT asset, skipped AS reason FROM lineage WHERE skipped NOT NULL ORDER BY ALL"),
    (
        "Missing from regression tables",
        "regression_specifications",
        """SELECT table_id, string_agg(DISTINCT panel, ', ' ORDER BY panel) AS panels, reason
        FROM (SELECT *, unnest(string_split(missing, chr(10))) AS reason FROM regression_specifications)
        GROUP BY table_id, reason ORDER BY ALL""",
    ),
)


def execute(home: Home, options: argparse.Namespace) -> None:
    from cf_assets.cli.basket_summary import KEPT_HEADERS, kept_rows
    from cf_assets.readings import cautions, check_warnings, dating_notes, has_rows
    from cf_resources.live.inventory import describe_outages, source_health
    from cf_resources.settings import load_settings
    from cf_resources.storage.database import open_warehouse
    from cf_resources.storage.store import Store

    print(f"Home: {home.root}")
    store = Store(home)
    if refused := store.refused:
        from cf_assets.checks import describe_failures

        print(f"\nThe last run stopped.\n{describe_failures(refused)}\n")
    if not home.warehouse.exists():
        for outage in describe_outages(source_health(home, load_settings(home))):
            print(f"Warning: {outage}")
        print("Nothing is published yet. Run `cashflow run`.")
        _print_section("Baskets", KEPT_HEADERS, kept_rows(home, bool(store.simulated)))
        return
    with open_warehouse(home) as warehouse:
        simulated, published_at = warehouse.execute("SELECT simulated, published_at FROM about").fetchall()[0]
        print(f"Published {published_at:%Y-%m-%d %H:%M} UTC, from {'simulated' if simulated else 'real'} data.")
        for note in dating_notes(warehouse):
            print(note)
        for caution in cautions(warehouse):
            print(f"Warning: {caution}")
        if warnings := check_warnings(warehouse):
            print("\nChecks that warn (the `checks` table has the rows)", *(f"- {each}" for each in warnings), sep="\n")
        if home.data_docs.is_file():
            print(f"\nData Docs of the checks on the sources: {home.data_docs}")
        _print_section("Baskets", KEPT_HEADERS, kept_rows(home, bool(store.simulated)))
        for title, needed, query in _SECTIONS:
            if needed is None or has_rows(warehouse, needed):
                result = warehouse.sql(query)
                _print_section(title, result.columns, result.fetchall())


def _print_section(title: str, headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        print(f"\n{title}")
        print_table(headers, rows)
