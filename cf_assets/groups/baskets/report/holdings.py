"""A basket's holdings: those that are unknown, those most likely to cut, and all of them."""

from collections.abc import Iterator

import pandas as pd

from cf_assets.groups.baskets.report import cells
from cf_assets.groups.baskets.report.rows import rows_of
from cf_assets.report import words
from cf_assets.report.blocks import Block, Table
from cf_resources.storage.database import Connection

_RISKIEST = 8
_HOLDINGS = "FROM basket_holdings ORDER BY abs(weight) DESC NULLS LAST, ticker"
_INCOMES = """
    SELECT basket, ticker, sum(expected_cash) AS income FROM income_calendar JOIN basket_year USING (basket)
    WHERE pay_date <= date + INTERVAL 1 YEAR GROUP BY ALL"""
_RISKS = """
    SELECT basket, held.ticker, p_cut, concat_ws('. ', driver_1, driver_2, driver_3) AS why, has_price
    FROM basket_holdings AS held JOIN cut_risk USING (security_id)
    WHERE cut_risk.date = (SELECT max(date) FROM cut_risk) AND NOT may_be_extra"""


def holdings_of(warehouse: Connection, basket: str) -> pd.DataFrame:
    return rows_of(warehouse, basket, _HOLDINGS, "basket_holdings")


def blocks(warehouse: Connection, basket: str) -> Iterator[Block]:
    held = holdings_of(warehouse, basket)
    if held.empty:
        return
    for more in (
        rows_of(warehouse, basket, _INCOMES, "income_calendar", "basket_year"),
        rows_of(warehouse, basket, _RISKS, "cut_risk"),
    ):
        held = held.merge(more, how="left", on=["basket", "ticker"]) if len(more) else held
    if len(unknown := held[held.status == "unknown"]):
        note = "Their dividends, if any, are missing from every figure in this view."
        yield _table("Unknown holdings", unknown, note, ["Name", "Weight", "Reason"])
    if "p_cut" in held:
        note = "The chance that the annual rate is at least a fifth lower, or has stopped, twelve months on."
        riskiest = held.dropna(subset="p_cut").nlargest(_RISKIEST, "p_cut")
        if unpriced := int(riskiest.has_price.eq(False).sum()):
            note += f" For {unpriced} of these it rests on past dividends alone, with no recent price, and says little."
        yield _table("Most likely to cut", riskiest, note, ["Name", "Chance of a cut", "Income, $", "Why"])
    remarks = {
        "Weights are of the list's date.": held.weighed_by[0] != "count",
        "Shares are today's, after any splits.": held.quantity.notna().any(),
        "Income is expected over the next twelve months.": "income" in held,
    }
    note = " ".join(remark for remark, applies in remarks.items() if applies)
    columns = ["Name", "Status", "Weight", "Shares", "Income, $", "Chance of a cut", "Reason"]
    yield _table("All holdings", held, note, columns)


def _table(title: str, held: pd.DataFrame, note: str, columns: list[str]) -> Table:
    known = {
        "Name": held.name,
        "Weight": held.weight.where(held.weighed_by != "count"),
        "Shares": held.quantity.where(held.kind == "stock").round(3),
        "Income, $": held.get("income"),
        "Chance of a cut": held.get("p_cut"),
        "Why": held.get("why"),
        "Status": held.status.map(words.plain),
        "Reason": held.reason,
    }
    formats = {
        "Weight": "{:z.2%}",
        "Shares": cells.QUANTITY,
        "Income, $": cells.DOLLARS,
        "Chance of a cut": cells.SHARE,
    }
    frame = cells.filled({"Ticker": held.ticker} | {name: known[name] for name in columns})
    anchors = {"Ticker": cells.firm_anchors(held.security_id)}
    return Table(title, frame, note, formats, anchors=anchors, first_rows=cells.FIRST_ROWS)
