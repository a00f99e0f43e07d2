"""A clean simulated market as its vendors give it, open to editing row by row.

Rows are edited in Massive's columns, and written in the `layout` of their firm: Massive's, the plain one or CRSP's.
Outside CRSP, all splits are in Massive's layout and all share counts in the plain one. There are no prices.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import count

import numpy as np
import pandas as pd

from cf_resources.demo.economy import LAST_DAY
from cf_resources.demo.vendor_files import polygon_tables
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home

DIVIDENDS, COUNTS, SPLITS, LISTINGS = "announcement", "share_count", "split", "listing"
DATED_BY = {DIVIDENDS: "ex_dividend_date", COUNTS: "date", SPLITS: "execution_date"}
MASSIVE, PLAIN, CRSP = "massive", "plain", "crsp"
_FILES = {DIVIDENDS: "dividends", COUNTS: "shares", SPLITS: "splits", LISTINGS: "tickers"}
_ONE_FILE = {COUNTS: PLAIN, SPLITS: MASSIVE}


class Feed:
    """Each row has an id that is unique across the tables. Edits take effect when the files are written."""

    def __init__(self, market):
        written, firms = polygon_tables(market), market.firms
        self.firms = firms.set_index("permno", drop=False)
        ratios = [Fraction(ratio).limit_denominator(100).as_integer_ratio() for ratio in market.splits.ratio]
        written["splits"][["split_to", "split_from"]] = ratios
        tables = {
            DIVIDENDS: written["dividends"].assign(permno=market.dividends.permno, tax_status="ordinary"),
            COUNTS: written["shares_and_prices"].drop(columns="price").assign(permno=market.months.permno),
            SPLITS: written["splits"].assign(permno=market.splits.permno),
            LISTINGS: written["tickers"].assign(
                permno=firms.permno, listed_on=firms.start, delisted_utc=firms.end.where(firms.end < LAST_DAY)
            ),
        }
        self.clean, first = {}, 0
        for record, table in tables.items():
            layout = table.permno.map(self.firms.layout)
            if record in _ONE_FILE:
                layout = layout.where(layout == CRSP, _ONE_FILE[record])
            table = table.assign(file=_FILES[record], layout=layout)
            self.clean[record] = table.set_axis(first + np.arange(len(table)))
            first += len(table)
        self.size = first
        self._positions = {record: table.groupby("permno").indices for record, table in self.clean.items()}
        self._ids = count(first)
        self._removed, self._added = [], defaultdict(list)

    def rows(self, record, permno):
        """The firm's clean rows, oldest first."""
        return self.clean[record].iloc[self._positions[record].get(permno, [])]

    def add(self, record, rows):
        """Returns the rows under their new ids. A row goes to the file that its column `file` names."""
        rows = rows.set_axis([next(self._ids) for _ in range(len(rows))])
        self._added[record].append(rows)
        return rows

    def change(self, record, rows, **values):
        self._added[record].append(self.remove(rows).assign(**values))
        return rows

    def remove(self, rows):
        self._removed += list(rows.index)
        return rows

    def read(self, folder):
        """Write the files and read them back: the raw tables, and each row's id, firm and date by file and row."""
        (folder / "data").mkdir(parents=True)
        places = []
        for record, clean in self.clean.items():
            table = pd.concat([clean[~clean.index.isin(self._removed)], *self._added[record]])
            # Shuffled first, so that a row's place among its copies tells nothing.
            order = ["ticker", DATED_BY[record]] if record in DATED_BY else ["ticker"]
            table = table.sample(frac=1, random_state=0).sort_values(order, kind="stable")
            for (layout, name), rows in table.groupby(["layout", "file"]):
                file = f"data/simulated_{layout}_{name}.csv"
                cells = _WRITERS.get((layout, record), _as_edited)(rows)
                cells.dropna(axis=1, how="all").to_csv(folder / file, index=False)
                place = {"record": record, "file": file, "row": np.arange(len(rows)) + 2, "id": rows.index}
                declared = rows.get("declaration_date", pd.NaT)
                places.append(pd.DataFrame(place | {"permno": rows.permno, "declared": declared}))
        home = Home(folder.resolve())
        raw = read_inputs(home, find_files([folder / "data"]), ReadingSettings())
        return raw, pd.concat(places, ignore_index=True)


def _as_edited(rows):
    return rows.drop(columns=["file", "layout", "permno", "tax_status", "listed_on"], errors="ignore")


def _plain_dividends(rows):
    by_status = rows.tax_status.map({"qualified": "Qualified Dividend", "capital": "Return of Capital"})
    words = by_status.fillna(rows.dividend_type.map({"CD": "Regular Cash", "SC": "Special Cash"}))
    cells = _as_edited(rows).assign(dividend_type=words, frequency=rows.frequency.where(rows.frequency > 0))
    return cells.rename(columns={"cash_amount": "amount", "ex_dividend_date": "ex_date", "dividend_type": "type"})


def _plain_listings(rows):
    """Each use of a ticker starts when the last has ended."""
    ends = rows.delisted_utc.sort_values(na_position="last")
    starts = ends.groupby(rows.ticker).shift() + pd.Timedelta(days=1)
    starts = starts.mask(starts > ends)
    cells = {
        "start_date": rows.start_date.fillna(starts) if "start_date" in rows else starts,
        "end_date": ends,
        "security_type": rows.type.map({"CS": "common", "FUND": "fund", "ETF": "fund", "ADRC": "adr", "PFD": "other"}),
        "exchange": rows.primary_exchange.map({"XNYS": "nyse", "XASE": "amex", "XNAS": "nasdaq", "ARCX": "other"}),
        "sic": rows.sic_code,
    }
    return rows.filter(["security_id", "ticker", "name", "cik"]).assign(**cells)


def _crsp_dividends(rows):
    how_often = rows.frequency.map({12: 20, 4: 30, 2: 40, 1: 50}).fillna(10).mask(rows.dividend_type == "SC", 70)
    code = 1200 + how_often.astype(int) + rows.tax_status.map({"ordinary": 2, "exempt": 3, "capital": 4})
    names = {"cash_amount": "divamt", "declaration_date": "dclrdt", "ex_dividend_date": "exdt"}
    names |= {"record_date": "rcrddt", "pay_date": "paydt"}
    return rows[["permno", *names]].rename(columns=names).assign(distcd=code)


def _crsp_counts(rows):
    return rows[["permno"]].assign(shrsdt=rows.date, shrout=rows.shares / 1000)


def _crsp_splits(rows):
    return rows[["permno"]].assign(distcd=5523, exdt=rows.execution_date, facshr=rows.split_to / rows.split_from - 1)


def _crsp_listings(rows):
    cells = {
        "namedt": rows.listed_on,
        "nameendt": rows.delisted_utc.fillna(LAST_DAY),
        "shrcd": rows.type.map({"CS": 11, "FUND": 14, "ADRC": 31}).mask(rows.sic_code == 6798, 18),
        "exchcd": rows.primary_exchange.map({"XNYS": 1, "XASE": 2, "XNAS": 3, "ARCX": 4}),
    }
    return rows[["permno", "ticker"]].assign(comnam=rows.name, siccd=rows.sic_code, **cells)


_WRITERS = {
    (PLAIN, DIVIDENDS): _plain_dividends,
    (PLAIN, LISTINGS): _plain_listings,
    (CRSP, DIVIDENDS): _crsp_dividends,
    (CRSP, COUNTS): _crsp_counts,
    (CRSP, SPLITS): _crsp_splits,
    (CRSP, LISTINGS): _crsp_listings,
}
