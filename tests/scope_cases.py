"""Lists laid over a worked case, and run through the SQL of their scopes."""

from functools import cache

import pandas as pd

from cf_assets.groups.baskets.tables.scopes import BASKET_HEADLINE
from cf_resources.index import index_tables
from cf_resources.reference import SAMPLE_RULES
from cf_resources.storage.sql import sql_tables
from cf_resources.tables.baskets import BASKET_LINES, BASKETS
from cf_resources.tables.raw import SECURITIES, SHARES
from tests.cases import Built, day


def stock(ticker, group=None, start=None, end=None):
    return {"kind": "stock", "ticker": ticker, "group_name": group, "start_date": day(start), "end_date": day(end)}


def codes(group, first, last):
    return {"kind": "codes", "group_name": group, "first_sic": first, "last_sic": last}


def list_tables(lists, on="2021-06-30"):
    """`lists` has each basket's lines, or its tickers."""
    lines = [
        {"basket": name, "row": row} | (stock(line) if isinstance(line, str) else line)
        for name, each in lists.items()
        for row, line in enumerate(each, 2)
    ]
    baskets = [{"basket": name, "list_date": day(on), "is_dated": True} for name in lists]
    return {
        spec.name: spec.conform(pd.DataFrame(rows, columns=spec.column_names))
        for spec, rows in ((BASKETS, baskets), (BASKET_LINES, lines))
    }


def with_lists(built, lists, on="2021-06-30", wanted="scope_members", more=None):
    """The tables of `built` and `more`, with the baskets' SQL tables up to the one `wanted`."""
    tables = built.tables | list_tables(lists, on) | (more or {})
    for name, table in _basket_tables(wanted).items():
        tables[name] = table.spec.conform(table.run(tables))
    return Built(tables)


@cache
def _basket_tables(wanted):
    known = {name: table.spec for name, table in index_tables().items()} | {"headline": BASKET_HEADLINE}
    known |= {spec.name: spec for spec in (BASKETS, BASKET_LINES, BASKET_HEADLINE, SAMPLE_RULES, SECURITIES, SHARES)}
    return sql_tables(known, [wanted])
