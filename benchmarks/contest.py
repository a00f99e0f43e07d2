"""How often the contest's tests pass simulated forecasters, on a home's own outcomes, dates and benchmarks.

Size is the share of pure noise that gets p under 0.05. Power is that share for forecasters that know something.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtri

from cf_models.regressions.significance import equal_accuracy_p_value
from cf_resources.regressions.contest import BENCHMARKS, HORIZONS, TARGETS, Entry, Race, run_contest
from cf_resources.regressions.declarations import built_in_variables
from cf_resources.regressions.reader import REALTIME, Reader
from cf_resources.settings.regressions import RegressionSettings
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home

Draw = Callable[[np.random.Generator], np.ndarray]
# The dividend-price ratio stands for a poor benchmark.
AGAINST = (*BENCHMARKS, "dividend_price")
BURN_IN = 500
LEVEL = 0.05


def standardized(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / values.std()


def autoregressive(length: int, *slopes: float, tails: float = 1e6) -> Draw:
    def draw(rng: np.random.Generator) -> np.ndarray:
        return lfilter([1], [1, *np.negative(slopes)], rng.standard_t(tails, BURN_IN + length))[BURN_IN:]

    return draw


def forecasters(mu: pd.Series, outcome: pd.Series) -> Iterator[tuple[str, float, Draw]]:
    """A name, the share of the outcome's variance that it knows, and how to draw it."""
    like_mu = autoregressive(len(mu), mu.autocorr())
    yield "noise: AR(1) like mu", 0, like_mu
    yield "noise: white", 0, autoregressive(len(mu), 0)
    yield "noise: AR(1), 0.98", 0, autoregressive(len(mu), 0.98)
    yield "noise: smooth, with leaps", 0, autoregressive(len(mu), 1.3, -0.45, tails=3)
    known = standardized(outcome[mu.index].fillna(outcome[mu.index].mean()).to_numpy())

    def knowing(share: float) -> Draw:
        return lambda rng: np.sqrt(share) * known + np.sqrt(1 - share) * standardized(like_mu(rng))

    for share in (0.25, 0.5, 0.8):
        yield f"knows {share:.0%}", share, knowing(share)


def passes(race: Race, entry: Entry, twin: Entry) -> dict[str, bool]:
    """`twin` is drawn as `entry` is, so neither has a margin over the other."""
    dates = race.dates(*AGAINST)
    found = {"placebo": race.placebo_p_value(entry, dates) < LEVEL}
    for name in AGAINST:
        score = race.compare(entry, race.entry(name).forecast, dates)
        found[f"p, {name}"] = score["p_value"] < LEVEL
        found[f"Clark-West, {name}"] = score["clark_west"] > ndtri(1 - LEVEL)
        found[f"margin, {name}"] = score["margin_p_value"] < LEVEL
    return found | {"margin, twin": equal_accuracy_p_value(race.outcome[dates], entry.forecast, twin.forecast) < LEVEL}


def trials(race: Race, runs: int, rng: np.random.Generator) -> Iterator[dict[str, object]]:
    mu = race.reader.series(built_in_variables()["mu"], "quarterly", REALTIME).dropna()
    seen = race.outcome[mu.index]
    uses = {"regression": race.regressed_on} | ({"direct": Entry} if race.target == "dividends" else {})
    for name, share, draw in forecasters(mu, race.outcome):
        # Each has the period's own mean, which alone beats the historical one.
        level, spread = seen.mean(), seen.std() * np.sqrt(share or 0.5)
        for _ in range(runs):
            race.seed = int(rng.integers(2**32))
            pair = [pd.Series(level + spread * standardized(draw(rng)), mu.index) for _ in range(2)]
            for use, enter in uses.items():
                about = {"forecaster": name, "use": use, "target": race.target, "horizon": race.horizon}
                yield about | passes(race, *(enter(signal.reindex(race.outcome.index)) for signal in pair))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("home", type=Path)
    parser.add_argument("--runs", type=int, default=200, help="for each forecaster, target and horizon")
    options, settings, rng = parser.parse_args(), RegressionSettings(), np.random.default_rng(1)
    with open_warehouse(Home(options.home)) as warehouse:
        stored = set(warehouse.sql("SHOW TABLES").df().name)
        reader = Reader(
            lambda name: warehouse.table(name).to_arrow_table() if name in stored else None, settings.market_sources
        )
        run_contest(reader, settings.training_quarters)
        started = time.process_time()
        run_contest(reader, settings.training_quarters)
        print(f"One contest, with its variables already read: {time.process_time() - started:.1f} CPU seconds")
        races = [
            Race(reader, target, horizon, settings.training_quarters) for target in TARGETS for horizon in HORIZONS
        ]
        rows = pd.DataFrame(row for race in races for row in trials(race, options.runs, rng))
    rates = 100 * rows.groupby(["forecaster", "use", "target", "horizon"]).mean()
    print("Percent of simulated forecasters with p under 0.05")
    print(rates.round(1).to_string())
    for name in ("mean", "max"):
        print(f"\nThe {name} over targets and horizons")
        print(rates.groupby(["forecaster", "use"]).agg(name).round(1).to_string())


if __name__ == "__main__":
    main()
