"""Run SQL on the published warehouse."""

import argparse
import csv
import sys

from cf_assets.cli.output import print_table
from cf_resources.errors import CashflowError
from cf_resources.spreadsheets import as_text
from cf_resources.storage.home import Home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sql", metavar="SQL", help="a DuckDB query; `SHOW TABLES` lists what there is")
    parser.add_argument("--csv", action="store_true", help="print CSV, with every digit")


def execute(home: Home, options: argparse.Namespace) -> None:
    import duckdb

    from cf_assets.readings import cautions, is_simulated
    from cf_resources.storage.database import open_warehouse

    with open_warehouse(home) as warehouse:
        if is_simulated(warehouse):
            print("These numbers are simulated: this home holds the demo market.", file=sys.stderr)
        for caution in cautions(warehouse):
            print(f"Warning: {caution}", file=sys.stderr)
        try:
            result = warehouse.execute(options.sql)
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
