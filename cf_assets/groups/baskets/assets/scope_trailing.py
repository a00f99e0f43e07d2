"""The plain growth of each basket and group, by the market's own query."""

import pandas as pd
import pyarrow.compute as pc

from cf_assets.groups.baskets.tables.scopes import BASKET_GROWTH, GROWTH
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.bundled import digest
from cf_resources.index import index_tables
from cf_resources.storage.sql import select

_TRAILING = index_tables("trailing_growth")["trailing_growth"]
_PART = _TRAILING.spec.part("basket_trailing_growth")
# With the market's rows, every scope runs to the market's last day, however long ago its own firms last declared.
_DAYS = "FROM baskets UNION ALL BY NAME FROM market WHERE scope = 'market'"


@table_asset(
    _PART,
    group="baskets",
    optional=[BASKET_GROWTH.name, GROWTH.spec.name, "calendar"],
    code_version=digest([_TRAILING.text]),
    kind="duckdb",
)
def sum_basket_trailing_growth(build: Build) -> Tables:
    if not (baskets := build.read_arrow(BASKET_GROWTH.name)):
        return {_PART.name: pd.DataFrame()}
    days = select(_DAYS, {"baskets": baskets, "market": build.path(GROWTH.spec.name)})
    rows = _TRAILING.run({GROWTH.spec.name: days, "calendar": build.path("calendar")})
    return {_PART.name: rows.filter(pc.field("scope") != "market")}
