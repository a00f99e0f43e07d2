"""Run SQL on the published warehouse, or list the tables to start from."""

import argparse
import csv
import sys

from cf_assets.cli.output import print_table
from cf_resources.errors import CashflowError
from cf_resources.spreadsheets import as_text
from cf_resources.storage.home import Home

_STARTERS = r"""SELECT table_name, rows, regexp_extract(description, '^[^.:]*') AS holds
    FROM catalog WHERE start_here NOT NULL ORDER BY start_here"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sql", nargs="?", metavar="SQL", help="a DuckDB query; `FROM catalog` lists what there is")
    parser.add_argument("--csv", action="store_true", help="print CSV, with every digit")


def execute(home: Home, options: argparse.Namespace) -> None:
    import duckdb

    from cf_assets.readings import cautions, has_table, is_simulated
    from cf_resources.storage.database import open_warehouse

    with open_warehouse(home) as warehouse:
        if is_simulated(warehouse):
            print("These numbers are simulated: this home holds the demo market.", file=sys.stderr)
        for caution in cautions(warehouse):
            print(f"Warning: {caution}", file=sys.stderr)
        if options.sql is None:
            if not has_table(warehouse, "catalog"):
                raise CashflowError("This warehouse has no catalog yet. `cashflow update` publishes one.")
            print('Tables to start from. `cashflow query "FROM catalog"` lists them all.', file=sys.stderr)
        try:
            result = warehouse.execute(_STARTERS if options.sql is None else options.sql)
            headers = [column[0] for column in result.description or ()]
            if not options.csv:
                print_table(headers, result.fetchall())
                return
            writer = csv.writer(sys.stdout, lineterminator="\n")
            writer.writerow(headers)
            while rows := result.fetchmany(10_000):
                writer.writerows(map(as_text, row) for row in rows)
        except duckdb.Error as error:
            raise CashflowError(f"{error}\nThe warehouse is read-only; `SHOW TABLES` lists its tables.") from None
