"""What it costs to record a day before its declarations have come: `python -m benchmarks.late_declarations HOME`.

Each of the home's last 250 days is learned twice by the baseline model, with its own declarations and without them.
"""

import sys
from pathlib import Path

import pandas as pd

from cf_assets.groups.components.assets.realtime import BASELINE
from cf_models.learning import Learner, LearningPriors
from cf_resources.series import index_series
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home

_DAYS = 250


def main(home: str) -> None:
    with open_warehouse(Home(Path(home))) as warehouse:
        days = index_series(*(warehouse.table(name).df() for name in ("dividend_growth_daily", "calendar")))
    whole = _learned(days).set_axis(days.index)[-_DAYS:]
    early = pd.DataFrame([_learned(days[days.index < day].reindex(days[:day].index)).iloc[-1] for day in whole.index])
    gaps = 100 * (early.mu.to_numpy() - whole.mu).abs()
    print(f"{gaps.index[0]:%F} to {gaps.index[-1]:%F}")
    print(f"Gap in mu, in points: mean {gaps.mean():.3f}, largest {gaps.max():.3f}")
    print(f"Days with a shock: {whole.shock.count()} with their declarations, {early.shock.count()} without")


def _learned(days: pd.DataFrame) -> pd.DataFrame:
    return Learner(BASELINE.describe(days, days), LearningPriors()).advance(len(days))


if __name__ == "__main__":
    main(*sys.argv[1:])
