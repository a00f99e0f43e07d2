"""Whether the record and the nightly runs can be trusted, on announcements that span 2020.

    python -m benchmarks.realtime ANNOUNCEMENTS [OTHER_FOLDER]...

It runs the index, the baseline's fit and the records, and leaves out the other models.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path

import pandas as pd

from cf_assets.running import run_job
from cf_resources.storage.home import Home
from tests.support import query

RECORDS = "+group:realtime"
NIGHT = "*components,*components_realtime"
CUT = date(2020, 6, 30)
DAYS = (date(2015, 8, 14), date(2018, 9, 14), CUT, date(2022, 11, 11), date(2024, 7, 5))
LATEST = "FROM components WHERE model = 'baseline' ORDER BY date DESC LIMIT 1"
INDEX = "FROM dividend_growth_daily ORDER BY ALL"


def run(home: Path, data: Sequence[Path], as_of: date | None = None, job: str = "main", assets: str = RECORDS) -> Path:
    run_job(Home(home), job, list(map(str, data)), as_of, assets)
    return home


def rewritten(data: Path, copy: Path, change: Callable[[pd.DataFrame], pd.DataFrame]) -> Path:
    """A copy of the folder, with its dividends changed."""
    copy.mkdir()
    for file in data.glob("*.csv"):
        rows = pd.read_csv(file, dtype=str, keep_default_na=False)
        (change(rows) if "cash_amount" in rows else rows).to_csv(copy / file.name, index=False)
    return copy


def known_between(first: str, last: str) -> Callable[[pd.DataFrame], pd.DataFrame]:
    """Keeps the dividends declared in a span, or that went ex in it and have no declaration date."""
    return lambda rows: rows[
        rows.declaration_date.where(rows.declaration_date != "", rows.ex_dividend_date).between(first, last)
    ]


def raised_later(rows: pd.DataFrame) -> pd.DataFrame:
    later = rows.declaration_date > str(CUT)
    rows.loc[later, "cash_amount"] = (rows.cash_amount[later].astype(float) * 1.3).astype(str)
    return rows


def compare_records(name: str, home: Path, reference: Path, day: date) -> None:
    record = f"SELECT * EXCLUDE (origin) FROM realtime_current WHERE date <= '{day}'"
    ours, theirs = (query(each, record).set_index(["model", "scope", "date"]) for each in (home, reference))
    gaps = (ours.select_dtypes(float) - theirs.select_dtypes(float)).abs()
    points, differ = 100 * gaps.mu, (gaps > 0).any(axis="columns")
    print(
        f"{name}: {len(ours):,} rows to {day} against {len(theirs):,}, of which {differ.sum():,} differ. The largest "
        f"gap in mu, in points, is {points['headline', 'market'].max():.3f} in the market's headline, and "
        f"{points.max():.3f} in any record {points.idxmax()[:2]}",
        flush=True,
    )


def twenty_nights(home: Path, cold: Path, data: Sequence[Path]) -> None:
    # Without the weekly refit, which would end on the cold fit itself.
    with (home / "cashflow.toml").open("a") as settings:
        settings.write("\n[nightly]\nfull_refit_days = 60\n")
    days = query(home, f"FROM calendar WHERE is_trading_day AND date > '{CUT}' ORDER BY date LIMIT 20").date.dt.date
    for day in days:
        run(home, data, day, "nightly", NIGHT)
    cold.mkdir()
    shutil.copy(home / "cashflow.toml", cold)
    run(cold, data, days.iloc[-1], assets=NIGHT)
    ours, theirs = (query(each, LATEST).iloc[0] for each in (home, cold))
    kinds = query(home, "FROM sampler_runs WHERE model = 'baseline' ORDER BY entry").kind[1:]
    print(
        f"Twenty nights ({kinds.value_counts().to_dict()}, the last {kinds.iloc[-1]}): mu is "
        f"{abs(ours.mu - theirs.mu) / theirs.mu_sd:.3f} sd from a cold fit's; "
        f"same index: {query(home, INDEX).equals(query(cold, INDEX))}"
    )
    versions = "SELECT asset, version, run_id FROM lineage ORDER BY asset"
    before = query(home, versions)
    run(home, data, days.iloc[-1], "nightly", NIGHT)
    print(f"The last night again changes nothing: {query(home, versions).equals(before)}")


if __name__ == "__main__":
    given = [Path(name).resolve() for name in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        whole = run(folder / "whole", given)
        for day in DAYS:
            compare_records("A run as of that day", run(folder / str(day), given, day), whole, day)
        altered = [rewritten(given[0], folder / "data", raised_later), *given[1:]]
        compare_records("Later dividends raised by 30%", run(folder / "altered", altered), whole, CUT)
        twenty_nights(run(folder / "nights", given, CUT, assets=NIGHT), folder / "cold", given)
