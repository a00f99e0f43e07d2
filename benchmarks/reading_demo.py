"""Whether the headline's and the forecasts' bands hold on the simulated market, whose truth is known.

python -m benchmarks.reading_demo [SEEDS]
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.reading import forecast_coverage
from benchmarks.realtime import run
from cf_resources.demo.economy import CRISES
from tests.support import query

HELD = """
    SELECT date, scope, true_headline BETWEEN mu_p05 AND mu_p95 AS held
    FROM headline JOIN demo_truth USING (date, scope)"""


def coverage(home: Path) -> dict[str, float]:
    days = query(home, HELD)
    # A crisis stays in year-on-year growth for a year after it ends.
    in_crisis = sum(
        (days.date - middle).dt.days.between(-2 * width, 2 * width + 365) for middle, width, _ in CRISES
    ).astype(bool)
    is_market = days.scope == "market"
    return {
        "headline": days.held[is_market].mean(),
        "in crises": days.held[is_market & in_crisis].mean(),
        "industries": days.held[~is_market].mean(),
        "industries in crises": days.held[~is_market & in_crisis].mean(),
        **forecast_coverage(home),
    }


def simulated(home: Path, seed: int) -> Path:
    home.mkdir()
    (home / "cashflow.toml").write_text(f"[demo]\nseed = {seed}\n")
    return run(home, [], assets="*headline")


if __name__ == "__main__":
    shares = {}
    for seed in range(1, 1 + int(sys.argv[1] if sys.argv[1:] else 20)):
        with tempfile.TemporaryDirectory() as scratch:
            shares[seed] = coverage(simulated(Path(scratch) / "home", seed))
    table = pd.DataFrame(shares).T
    print("Simulated data: the share of days within each 90% band")
    print(pd.concat([table, table.agg(["mean", "min", "max"])]).round(3).to_string())
