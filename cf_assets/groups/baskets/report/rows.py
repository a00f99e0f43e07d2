"""A basket's rows of a table. Each query runs once for a page, however many baskets it has."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from cf_assets.report.built import have_rows, remembered
from cf_resources.storage.database import Connection


def rows_of(warehouse: Connection, basket: str, query: str, *tables: str) -> pd.DataFrame:
    """Its rows of a query that has a column `basket`. An empty frame, unless all of these tables have rows."""
    if not have_rows(warehouse, *tables):
        return pd.DataFrame()
    return _by_basket(warehouse, query).get(basket, pd.DataFrame())


def row_of(warehouse: Connection, basket: str, table: str) -> Any:
    """Its one row, or None."""
    return next(rows_of(warehouse, basket, f"FROM {table}", table).itertuples(), None)


@remembered
def _by_basket(warehouse: Connection, query: str) -> dict[Hashable, pd.DataFrame]:
    return {name: rows.reset_index(drop=True) for name, rows in warehouse.sql(query).df().groupby("basket")}
