"""The simulated market's index from its EDGAR filings alone, against the index from its CRSP files."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from cf_resources.demo import simulate_market
from cf_resources.demo.filings import write_edgar
from cf_resources.demo.vendor_files import write_ciz
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import DemoSettings, ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.tables.schema import to_frame


def index_from(folder: Path, *sources: str) -> dict[str, pa.Table]:
    files = find_files(folder / source for source in sources)
    return build_index(read_inputs(Home(folder / "-".join(("home", *sources))), files, ReadingSettings()))


def growth(tables: dict[str, pa.Table], variant: str, period: str) -> pd.Series:
    """Log growth of the market's dividends in each month or quarter."""
    days = to_frame(tables["dividend_growth_daily"])
    days = days[(days.scope == "market") & (days.variant == variant)]
    sums = days.groupby(days.date.dt.to_period(period))[["dividends", "prior_dividends"]].sum()
    return np.log(sums.dividends / sums.prior_dividends)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--firms", type=int, default=300)
    parser.add_argument("--first-year", type=int, default=2014)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the files there, for `cashflow run --data`")
    options = parser.parse_args()
    market = simulate_market(DemoSettings(firms=options.firms, first_year=options.first_year))
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        write_ciz(market, folder / "crsp")
        write_edgar(market, folder / "edgar")
        # This file is what makes a run say "simulated".
        market.truth.to_csv(folder / "edgar" / "simulated_truth.csv", index=False)
        built = {}
        for source in ("crsp", "edgar"):
            started = time.process_time()
            built[source] = tables = index_from(folder, source)
            counts = ", ".join(f"{len(tables[name]):,} {name}" for name in ("raw_filings", "raw_splits", "suspensions"))
            print(f"Simulated {source}: {counts}, {time.process_time() - started:.1f} CPU seconds")
    for variant in ("announced", "with_suspensions"):
        for period, name in (("D", "daily"), ("M", "monthly"), ("Q", "quarterly")):
            crsp, edgar = (growth(tables, variant, period) for tables in built.values())
            gap = (edgar - crsp).abs().mean()
            print(f"{variant}, {name}: correlation {crsp.corr(edgar):.3f}, mean absolute gap {gap:.4f}")


if __name__ == "__main__":
    main()
