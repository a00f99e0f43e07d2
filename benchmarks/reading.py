"""Whether the daily reading can be acted on: in 2020, from day to day, on a short history, and as a forecast.

python -m benchmarks.reading ANNOUNCEMENTS DATED_SUSPENSIONS
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.realtime import RECORDS, known_between, rewritten, run
from cf_assets.running import run_job
from cf_models.forecasts import HORIZONS
from cf_models.learning import Learner, LearningPriors, Series
from cf_models.learning.series import covid_series, pst_series
from cf_resources.deliveries.held import held_delivery
from cf_resources.errors import CashflowError
from cf_resources.series import index_series
from cf_resources.storage.home import Home
from tests.support import query

MARKET = "FROM {} WHERE scope = 'market' AND model = '{}' ORDER BY date"


def market(home: Path, model: str = "baseline", table: str = "realtime_current") -> pd.DataFrame:
    return query(home, MARKET.format(table, model)).set_index("date")


def index(home: Path, variant: str = "announced") -> pd.DataFrame:
    return index_series(query(home, "FROM dividend_growth_daily"), query(home, "FROM calendar"), variant=variant)


def crisis(name: str, home: Path) -> None:
    mu = market(home, "headline").mu
    year, others = mu["2020":"2020"], mu.drop(mu["2020-03":"2021-03"].index)
    print(
        f"{name}: the headline is first negative on {year.index[year < 0].min():%F}, {mu['2020-04-03']:.1%} on "
        f"2020-04-03, lowest at {year.min():.1%}, and negative on {(year < 0).sum()} days of 2020. Outside March 2020 "
        f"to March 2021 its lowest is {others.min():.1%}. Payers only: {market(home).mu['2020':'2020'].min():.1%}."
    )


def steps(home: Path) -> None:
    announced, zeros = index(home), index(home, "with_suspensions")
    paid = index(home, "paid").reindex(announced.index)
    learned = {
        "baseline": pst_series(announced),
        "no_jump": Series(announced.log_growth, is_plain=True),
        "paid": pst_series(paid),
        "paid_no_jump": Series(paid.log_growth, is_plain=True),
        "no_suspensions": covid_series(announced),
        "suspensions": covid_series(zeros, zeros.n_suspenders / zeros.n_firms),
    }
    learned["headline"] = learned["baseline"]
    for model, series in learned.items():
        rows = market(home, model)
        moves = 100 * rows.mu.diff().abs()
        reweighted = Learner(series, LearningPriors()).advance(len(announced)).relearned[-len(rows) :]
        print(
            f"{model}: the largest move, in points, from reweighting is {100 * reweighted.abs().max():.2f}; on a "
            f"year's first day {moves[rows.estimated_on != rows.estimated_on.shift()].max():.2f}; on any day, news "
            f"included, {moves.max():.2f} ({moves.idxmax():%F})"
        )


def band(home: Path) -> None:
    known = market(home)
    held = market(home, table="components").mu.reindex(known.index).between(known.mu_p05, known.mu_p95)
    years = held.groupby(held.index.year).mean()
    print(f"The band holds the smoothed mu on {held.mean():.1%} of days, and {years.min():.0%} in {years.idxmin()}")


def run_accepting(home: Path, files: Path) -> Path:
    """The gate holds a history that ends soon after a huge real special, such as KDP's of 2018."""
    try:
        return run(home, [files], assets="*components_realtime")
    except CashflowError:
        if held_delivery(Home(home)) is None:
            raise
    run_job(Home(home), "main", [str(files)], None, "*components_realtime", orders={"accept": "The sample is real"})
    return home


def short_histories(whole: Path, data: Path, folder: Path) -> None:
    smoothed = market(whole, table="components").mu
    for name, lead in (("announcements", 0), ("index", 1)):
        gaps = {}
        for year in range(2013, 2023):
            kept = known_between(str(year - lead), f"{year + 2}-12-31")
            files = rewritten(data, folder / f"{name}_{year}_files", kept)
            mu = market(run_accepting(folder / f"{name}_{year}", files)).mu
            gaps[year] = round(100 * float(np.sqrt(((mu - smoothed) ** 2).mean())), 2)
        print(f"Three years of {name}, root mean square gap in points: {gaps}", flush=True)


def forecast_coverage(home: Path) -> dict[str, float]:
    growth, covered = index(home).log_growth, {}
    for horizon, days in HORIZONS.items():
        outcome = growth.rolling(days, min_periods=1).mean().shift(-days).rename("outcome")
        made = query(home, f"FROM growth_forecasts WHERE horizon = '{horizon}'").join(outcome, on="date").dropna()
        covered[horizon] = made.outcome.between(made.p05, made.p95).mean()
    return covered


def forecast_errors(home: Path) -> None:
    growth = index(home).log_growth
    for horizon, days in HORIZONS.items():
        made = query(home, f"FROM growth_forecasts WHERE horizon = '{horizon}'").set_index("date")
        outcome = growth.rolling(days, min_periods=1).mean().shift(-days).reindex(made.index)
        rivals = {
            "the forecast": made.forecast,
            "the mean so far": growth.expanding().mean(),
            "the last year's mean": growth.rolling(HORIZONS["year"], min_periods=1).mean(),
        }
        errors = {name: f"{100 * np.sqrt(((outcome - said) ** 2).mean()):.2f}" for name, said in rivals.items()}
        width = 100 * (made.p95 - made.p05).mean() / 2
        print(f"{horizon}: root mean square errors in points {errors}; the band is ± {width:.1f}")


if __name__ == "__main__":
    announcements, dated = (Path(given).resolve() for given in sys.argv[1:3])
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        whole = run(folder / "whole", [announcements, dated], assets=f"*components,{RECORDS}")
        crisis("With dated suspensions", whole)
        crisis("With inferred ones", run(folder / "inferred", [announcements], assets="*headline"))
        steps(whole)
        band(whole)
        print(
            f"90% forecast bands cover { ({name: f'{share:.0%}' for name, share in forecast_coverage(whole).items()}) }"
        )
        forecast_errors(whole)
        short_histories(whole, announcements, folder)
