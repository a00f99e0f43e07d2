"""The points of each basket that has an index level."""

import pandas as pd

from cf_assets.groups.baskets.tables.points import FUTURES_POINTS, INDEX_POINTS
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.calendar import trading_days
from cf_resources.storage.sql import select
from cf_resources.tables.schema import to_frame

_INPUTS = ["index_divisors", "basket_holdings", "security_payments", "payment_bases"]


@table_asset(INDEX_POINTS, FUTURES_POINTS, group="baskets", inputs=_INPUTS)
def sum_index_points(build: Build) -> Tables:
    indexes = build.read("index_divisors").dropna(subset="divisor")
    if indexes.empty:
        return {INDEX_POINTS.name: pd.DataFrame(), FUTURES_POINTS.name: pd.DataFrame()}
    from cf_models.baskets.points import contracts, points, quarters_and_years

    day, holdings, payments = indexes.date.max(), build.read("basket_holdings"), build.read("security_payments")
    by_table = {
        INDEX_POINTS.name: quarters_and_years(day),
        FUTURES_POINTS.name: contracts(day, trading_days(day.year - 1, day.year + 2)),
    }
    periods = pd.concat([each.assign(table=name) for name, each in by_table.items()], ignore_index=True)
    periods = periods[periods.first_day >= _first_ex_date(build)]
    rows = pd.concat(
        points(holdings[holdings.basket == index.basket], payments, index.divisor, periods).assign(
            basket=index.basket, date=day, list_date=index.list_date
        )
        for index in indexes.itertuples()
    )
    return {name: rows[rows.table == name].drop(columns="table") for name in by_table}


def _first_ex_date(build: Build) -> pd.Timestamp:
    """A period that began before the files do would have only a part of its points."""
    return to_frame(select("SELECT min(due_on) AS day FROM bases", {"bases": build.path("payment_bases")})).day.item()
