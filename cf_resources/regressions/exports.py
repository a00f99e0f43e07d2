"""Writes each published regression table to the home's tables/ folder, as CSV and LaTeX."""

from collections.abc import Iterator

import pandas as pd

from cf_resources.regressions.latex import to_latex
from cf_resources.regressions.layout import PrintedTable, printed_tables
from cf_resources.regressions.results import FORECAST_CONTEST, SPECIFICATION_KEY
from cf_resources.spreadsheets import as_text
from cf_resources.storage.database import Connection, open_warehouse
from cf_resources.storage.files import remove, write_atomically
from cf_resources.storage.home import Home

_LISTING = ".exported"
_ABOUT = ["dependent", "frequency", "newey_west_lags", "first_date", "last_date", "market_source", "missing"]


def write_exports(home: Home) -> None:
    """An earlier export whose table is gone is removed. No other file in the folder is touched."""
    with open_warehouse(home) as warehouse:
        files = dict(_files(warehouse))
    listing = home.tables / _LISTING
    earlier = set(listing.read_text(encoding="utf-8").split()) if listing.exists() else set()
    for file in home.tables.glob("*"):
        if file.name in earlier and file.name not in files:
            remove(file)
    write_atomically(listing, "\n".join(files))
    for name, content in files.items():
        write_atomically(home.tables / name, content)


def _files(warehouse: Connection) -> Iterator[tuple[str, str]]:
    simulated = bool(warehouse.sql("SELECT simulated FROM about").fetchall()[0][0])
    for table_id, table in printed_tables(warehouse).items():
        yield f"{table_id}.csv", _csv(_long_form(table), simulated)
        yield f"{table_id}.tex", to_latex(table, simulated)
    if warehouse.execute("FROM lineage WHERE table_name = ?", [FORECAST_CONTEST.name]).fetchall():
        yield f"{FORECAST_CONTEST.name}.csv", _csv(warehouse.table(FORECAST_CONTEST.name).df(), simulated)


def _long_form(table: PrintedTable) -> pd.DataFrame:
    """A row a term with every digit, and one row for a specification that could not be estimated."""
    key = list(SPECIFICATION_KEY)
    about = pd.concat(panel.specifications for panel in table.panels)[key + _ABOUT]
    estimates = pd.concat(panel.estimates for panel in table.panels).astype({"n_obs": "Int64"})
    estimates = estimates.drop(columns=["kind", "position", "variable_label", "is_component"])
    return about.merge(estimates.astype(dict.fromkeys(key, "str")), how="left", on=key)[[*estimates, *_ABOUT]]


def _csv(rows: pd.DataFrame, simulated: bool) -> str:
    texts = {name: rows[name].map(as_text) for name in rows.select_dtypes(["object", "str"])}
    return str(rows.assign(**texts, data="simulated" if simulated else "real").to_csv(index=False, lineterminator="\n"))
