"""What is lost when the index has only the firms that report their dividends in 8-Ks.

python -m benchmarks.edgar_only                       # simulated filings, against the same market's CRSP files
python -m benchmarks.edgar_only --data SAMPLE/sp500   # real dividends, of firms drawn at random

docs/sample.md describes SAMPLE.
"""

import argparse
import tempfile
from collections.abc import Iterator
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

# Shares of firms with the habit. Simulated ones file nine dividends in ten, so the last two give the 64% and 48% of
# declarations that were found in large firms' 8-Ks.
HABIT_SHARES = (1.0, 0.71, 0.53)
PERIODS = {"D": "day", "M": "month", "Q": "quarter"}


def index_from(folder: Path, *sources: str) -> dict[str, pa.Table]:
    files = find_files(folder / source for source in sources)
    return build_index(read_inputs(Home(folder / "-".join(("home", *sources))), files, ReadingSettings()))


def growth(tables: dict[str, pa.Table], variant: str, period: str) -> pd.Series:
    """Log growth of the market's dividends in each month or quarter."""
    days = to_frame(tables["dividend_growth_daily"])
    return _log_growth(days[(days.scope == "market") & (days.variant == variant)], period)


def _log_growth(rows: pd.DataFrame, period: str) -> pd.Series:
    sums = rows.groupby(rows.date.dt.to_period(period))[["dividends", "prior_dividends"]].sum()
    return np.log(sums.dividends / sums.prior_dividends)


def agreement(whole: dict[str, pd.Series], part: dict[str, pd.Series]) -> dict[str, float]:
    """Correlations, and quarterly gaps in points. The rival is the whole market's figure of a quarter before."""
    quarters = whole["Q"]
    gaps = 100 * (part["Q"] - quarters).abs()
    return {f"by {name}": whole[period].corr(part[period]) for period, name in PERIODS.items()} | {
        "mean gap": gaps.mean(),
        "worst gap": gaps.max(),
        "rival's mean gap": 100 * quarters.diff().abs().mean(),
    }


def simulated(settings: DemoSettings, folder: Path) -> Iterator[dict[str, object]]:
    market = simulate_market(settings)
    write_ciz(market, folder / "crsp")
    crsp = index_from(folder, "crsp")
    for share in HABIT_SHARES:
        source = f"edgar-{share:.0%}"
        write_edgar(market, folder / source, share)
        # This file is what makes a run say "simulated".
        market.truth.to_csv(folder / source / "simulated_truth.csv", index=False)
        edgar = index_from(folder, source)
        for variant in ("announced", "with_suspensions"):
            both = ({period: growth(tables, variant, period) for period in PERIODS} for tables in (crsp, edgar))
            yield {"variant": variant, "habit": share, **agreement(*both)}


def drawn(data: Path, folder: Path, draws: int) -> Iterator[dict[str, object]]:
    """Every dividend of a drawn firm is taken as read rightly and on its day, which flatters EDGAR."""
    tables = build_index(read_inputs(Home(folder), find_files([data]), ReadingSettings()))
    paid = to_frame(tables["matched_dividends"]).query("timing == 'announced'")
    whole = {period: _log_growth(paid, period) for period in PERIODS}
    firms, rng = np.sort(paid.firm_id.unique()), np.random.default_rng(1)
    for share in HABIT_SHARES[1:]:
        for _ in range(draws):
            kept = paid[paid.firm_id.isin(firms[rng.random(len(firms)) < share])]
            part = {period: _log_growth(kept, period) for period in PERIODS}
            yield {"variant": "announced", "habit": share, **agreement(whole, part)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--firms", type=int, default=300)
    parser.add_argument("--first-year", type=int, default=2014)
    parser.add_argument("--markets", type=int, default=5, help="how many to simulate")
    parser.add_argument("--data", type=Path, metavar="DIR", help="draw firms from these dividends instead")
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the files there, for `cashflow run --data`")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        if options.data:
            print(f"{options.draws} draws of firms from {options.data}")
            rows = list(drawn(options.data, folder, options.draws))
        else:
            print(f"{options.markets} simulated markets of {options.firms} firms")
            rows = []
            for seed in range(1, options.markets + 1):
                settings = DemoSettings(firms=options.firms, first_year=options.first_year, seed=seed)
                rows += simulated(settings, folder / f"seed-{seed}")
    runs = pd.DataFrame(rows).groupby(["variant", "habit"])
    medians = runs.median().assign(lowest=runs["by quarter"].min(), highest=runs["by quarter"].max())
    print("Medians, and the range of the correlation by quarter:", medians.round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()
