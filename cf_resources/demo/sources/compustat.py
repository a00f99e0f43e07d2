"""The demo's annual balance sheets and their links to its securities, in Compustat's layout."""

from pathlib import Path

import numpy as np
import pandas as pd

from cf_resources.demo.economy import LAST_DAY
from cf_resources.demo.market import Market
from cf_resources.demo.vendor_files import write_csv_files


def write(market: Market, folder: Path) -> None:
    write_csv_files(compustat_tables(market), folder / "compustat")


def compustat_tables(market: Market) -> dict[str, pd.DataFrame]:
    rng, firms, months = market.rng("compustat"), market.firms.set_index("permno"), market.months
    firms = firms.assign(
        gvkey=[f"{900_001 + number}" for number in range(len(firms))],
        last_month=rng.choice([12, 6, 9, 3], len(firms), p=(0.7, 0.12, 0.1, 0.08)),
        log_book_to_market=rng.normal(-0.6, 0.6, len(firms)),
    )
    years = months.join(firms, on="permno").assign(date=months.date + pd.offsets.MonthEnd(0))
    years = years[years.date.dt.month == years.last_month].drop_duplicates(["permno", "date"], keep="last")
    book = years.shares * years.price / 1e6 * np.exp(years.log_book_to_market + rng.normal(0, 0.15, len(years)))
    book *= np.where(rng.random(len(years)) < 0.02, -0.2, 1)
    preferred = book.abs() * 0.05 * (rng.random(len(years)) < 0.2)
    funda = {
        "gvkey": years.gvkey,
        "datadate": years.date,
        "indfmt": "INDL",
        "datafmt": "STD",
        "consol": "C",
        "popsrc": "D",
        "curcd": "USD",
        "seq": (book + preferred).mask(rng.random(len(years)) < 0.03),
        "ceq": book,
        "txditc": (book.abs() * 0.08).mask(rng.random(len(years)) < 0.15),
        "pstkrv": preferred,
        "pstk": preferred,
    }
    links = {
        "gvkey": firms.gvkey,
        "lpermno": firms.index,
        "linktype": "LC",
        "linkprim": "P",
        "linkdt": firms.start,
        "linkenddt": firms.end.where(firms.end < LAST_DAY),
    }
    amounts = dict.fromkeys(("seq", "ceq", "txditc", "pstkrv", "pstk"), 3)
    return {"funda": pd.DataFrame(funda).round(amounts), "ccmxpf_lnkhist": pd.DataFrame(links)}
