"""A simulated market of CRSP's size, written as CIZ Parquet files."""

from pathlib import Path

import numpy as np
import pandas as pd

from cf_resources.demo import simulate_market
from cf_resources.demo.vendor_files import ciz_tables
from cf_resources.settings import DemoSettings

# About 500,000 announcements over 23,000 trading days.
CRSP_SIZE = DemoSettings(firms=1650, first_year=1933)


def write_large_market(folder: Path, copies: int = 1) -> int:
    """Returns the number of distributions. Further copies are further firms on the same days."""
    tables = ciz_tables(simulate_market(CRSP_SIZE))
    cash, shares = tables["stkdistributions"], tables["stkshares"]
    # Ninety years of growth would carry the simulated amounts past any real ones.
    stock = tables["msf_v2"] = tables["msf_v2"][["PERMNO", "MthCalDt", "MthPrc"]]
    for table, dollars, day in ((cash, "DisDivAmt", "DisExDt"), (stock, "MthPrc", "MthCalDt")):
        table[dollars] *= np.exp(-0.06 * (table[day] - table[day].min()).dt.days / 365.25)
    # CRSP has a count each quarter and at each split.
    tables["stkshares"] = shares[(shares.ShrStartDt.dt.month % 3 == 0) | (shares.ShrStartDt.dt.day < 26)]
    folder.mkdir(parents=True)
    for name, table in tables.items():
        copied = pd.concat(table.assign(PERMNO=table.PERMNO + 10_000 * copy) for copy in range(copies))
        copied.to_parquet(folder / f"simulated_{name}.parquet", index=False)
    return copies * len(cash)
