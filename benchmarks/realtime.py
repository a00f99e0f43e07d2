"""Whether the record and the nightly runs can be trusted, on announcements that span 2020.

    python -m benchmarks.realtime FOLDER

It runs the index, the baseline's fit and its record, and leaves out the other models.
"""

import shutil
import sys
import tempfile
from datetime import date
from pathlib import Path

import pandas as pd

from cf_assets.running import run_job
from cf_models.forecasts import HORIZONS
from cf_resources.storage.home import Home
from tests.support import query

ASSETS = "*components,*components_realtime"
CUT = date(2020, 6, 30)
RECORD = f"SELECT * EXCLUDE (origin) FROM components_realtime WHERE date <= '{CUT}' ORDER BY date"
LATEST = "FROM components WHERE model = 'baseline' ORDER BY date DESC LIMIT 1"
INDEX = "FROM dividend_growth_daily ORDER BY ALL"


def run(home: Path, data: Path, as_of: date | None, job: str = "main") -> Path:
    run_job(Home(home), job, [str(data)], as_of, ASSETS)
    return home


def with_later_dividends_raised(data: Path, copy: Path) -> Path:
    copy.mkdir()
    for file in data.glob("*.csv"):
        rows = pd.read_csv(file, dtype=str, keep_default_na=False)
        if "cash_amount" in rows:
            later = rows.declaration_date > str(CUT)
            rows.loc[later, "cash_amount"] = (rows.cash_amount[later].astype(float) * 1.3).astype(str)
        rows.to_csv(copy / file.name, index=False)
    return copy


def compare_records(name: str, home: Path, reference: Path) -> None:
    ours, theirs = query(home, RECORD), query(reference, RECORD)
    gap = (ours.select_dtypes(float) - theirs.select_dtypes(float)).abs().max(axis=None)
    print(f"{name}: {len(ours):,} rows to {CUT} against {len(theirs):,}; largest difference {gap:.2g}", flush=True)


def twenty_nights(home: Path, cold: Path, data: Path) -> None:
    # Without the weekly refit, which would end on the cold fit itself.
    with (home / "cashflow.toml").open("a") as settings:
        settings.write("\n[nightly]\nfull_refit_days = 60\n")
    days = query(home, f"FROM calendar WHERE is_trading_day AND date > '{CUT}' ORDER BY date LIMIT 20").date.dt.date
    for day in days:
        run(home, data, day, "nightly")
    cold.mkdir()
    shutil.copy(home / "cashflow.toml", cold)
    run(cold, data, days.iloc[-1])
    ours, theirs = (query(each, LATEST).iloc[0] for each in (home, cold))
    kinds = query(home, "FROM sampler_runs WHERE model = 'baseline' ORDER BY entry").kind[1:]
    print(
        f"Twenty nights ({kinds.value_counts().to_dict()}, the last {kinds.iloc[-1]}): mu is "
        f"{abs(ours.mu - theirs.mu) / theirs.mu_sd:.3f} sd from a cold fit's; "
        f"same index: {query(home, INDEX).equals(query(cold, INDEX))}"
    )
    versions = "SELECT asset, version, run_id FROM lineage ORDER BY asset"
    before = query(home, versions)
    run(home, data, days.iloc[-1], "nightly")
    print(f"The last night again changes nothing: {query(home, versions).equals(before)}")


def forecast_coverage(home: Path) -> None:
    growth = query(
        home,
        """SELECT date, log_growth FROM (FROM components WHERE model = 'baseline')
        LEFT JOIN (FROM dividend_growth_daily WHERE variant = 'announced') USING (date, scope) ORDER BY date""",
    ).set_index("date")
    for horizon, days in HORIZONS.items():
        outcome = growth.log_growth.rolling(days, min_periods=1).mean().shift(-days).rename("outcome")
        made = query(home, f"FROM growth_forecasts WHERE horizon = '{horizon}'").join(outcome, on="date").dropna()
        covered = made.outcome.between(made.p05, made.p95).mean()
        print(f"90% bands for the next {horizon} cover {covered:.0%} of {len(made):,} overlapping outcomes")


if __name__ == "__main__":
    given = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        whole, early = run(folder / "whole", given, None), run(folder / "early", given, CUT)
        compare_records("A run as of that day", early, whole)
        altered = with_later_dividends_raised(given, folder / "data")
        compare_records("Later dividends raised by 30%", run(folder / "altered", altered, None), whole)
        forecast_coverage(whole)
        twenty_nights(early, folder / "cold", given)
