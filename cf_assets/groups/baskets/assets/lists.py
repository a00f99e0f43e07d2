"""The lists that the home keeps, as tables."""

from datetime import date

import pyarrow as pa

from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.baskets.stored import Basket, BrokenBasket, kept_baskets
from cf_resources.tables.baskets import BASKET_LINES, BASKETS


@table_asset(BASKETS, BASKET_LINES, group="baskets", optional=["sample_rules"], always=True)
def read_baskets(build: Build) -> Tables:
    kept = kept_baskets(build.home, is_demo=bool(build.workspace.store.simulated))
    last_day = min(filter(None, build.read_arrow("sample_rules")["last_day"].to_pylist()), default=date.max)
    lines = [
        each.lines.add_column(0, "basket", pa.repeat(each.name, len(each.lines)))
        for each in kept
        if isinstance(each, Basket)
    ]
    return {
        BASKETS.name: pa.Table.from_pylist([_described(each, last_day) for each in kept], BASKETS.arrow_schema),
        BASKET_LINES.name: pa.concat_tables([BASKET_LINES.arrow_schema.empty_table(), *lines]),
    }


def _described(basket: Basket | BrokenBasket, last_day: date) -> dict[str, object]:
    if isinstance(basket, BrokenBasket):
        return {"basket": basket.name, "is_dated": False, "is_simulated": False, "problem": basket.problem}
    return {
        "basket": basket.name,
        "source": basket.source,
        "list_date": basket.list_date or min(basket.added_on, last_day),
        "is_dated": basket.list_date is not None,
        "index_level": basket.index_level,
        "is_simulated": basket.is_simulated,
    }
