"""The demo's basket: a fund of the largest simulated firms, with a REIT, a monthly payer and some cash."""

from pathlib import Path

import pandas as pd

from cf_resources.baskets.list_file import Basket, write_list_file
from cf_resources.baskets.stored import DEMO_FILE, DEMO_NAME
from cf_resources.demo.market import Market
from cf_resources.tables.baskets import LINES

_FIRMS = 60
_DOLLARS, _CASH_SHARE, _INDEX_LEVEL = 10e6, 0.01, 1000.0
_MONTHS_OLD = 6  # so that the list has been through some payments, and perhaps a split


def write(market: Market, folder: Path) -> None:
    firms, months = market.firms[market.firms.end == market.firms.end.max()], market.months
    day = months.date[months.date <= firms.end.max() - pd.offsets.MonthEnd(_MONTHS_OLD)].max()
    listed = firms.merge(months[months.date == day], on="permno").eval("cap = shares * price")
    listed = listed.sort_values("cap", ascending=False)
    common = listed[listed.security_type == "common"]
    wanted = [
        common.head(_FIRMS),
        listed[listed.security_type == "reit"].head(1),
        common[common.frequency == 12].head(1),
    ]
    held = pd.concat(wanted).drop_duplicates("permno")
    price = held.price.round(2)
    quantity = (_DOLLARS * (1 - _CASH_SHARE) * held.cap / held.cap.sum() / price).round()
    stocks = held[["ticker", "name"]].assign(
        kind="stock", quantity=quantity, price=price, market_value=(quantity * price).round(2), group_name=held.industry
    )
    cash = pd.DataFrame([{"name": "Cash", "kind": "cash", "market_value": _DOLLARS * _CASH_SHARE}])
    lines = pd.concat([stocks, cash], ignore_index=True).reindex(columns=LINES.column_names)
    lines = lines.assign(row=lines.index + 1, weight=lines.market_value / lines.market_value.sum())
    basket = Basket(DEMO_NAME, "simulated", day.date(), LINES.conform(lines), day.date(), _INDEX_LEVEL)
    write_list_file(folder / DEMO_FILE, basket)
