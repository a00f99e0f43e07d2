"""How the gate does on the real sample: sound nights that it holds, and spoiled ones that it lets through.

    python -m benchmarks.deliveries [nights] [months] [spoiled] [faint] [--sample DIR]

Each night's files are cut to what was known on it. They are judged against the night before, and as a first run.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from cf_resources.calendar import trading_days
from cf_resources.deliveries.gate import Accepted, faults_in, judge
from tests import spoiled_deliveries as spoiling
from tests.support import SHARED_DATA

# The sample's last night, and the middle of each of the two years before.
DAYS = ("2023-06-30", "2024-06-28", "2025-10-17")
FAINT = {
    "a hundredth of the firms missing": spoiling.firms_missing(0.01),
    "a fiftieth of the firms missing": spoiling.firms_missing(0.02),
    "a hundredth of the rows missing": spoiling.rows_missing(0.01),
    "this year's file cut at 99%": spoiling.cut_short(spoiling.THIS_YEAR, 0.99),
    "a large firm's last amount half as high again": spoiling.one_firm_scaled(1.5, 1),
}


def replay(sample: Path, folder: Path, days: pd.DatetimeIndex) -> None:
    """The first day only starts the home."""
    accepted, later_holds, first_holds, nearest = Accepted(), 0, 0, {}
    for number, day in enumerate(days.strftime("%F")):
        delivery = spoiling.staged(spoiling.files_on(sample, day), folder)
        earlier, judgement = accepted, judge(*delivery, accepted)
        accepted, measures = judgement.if_accepted, judgement.measures.set_index("rule")
        if not number:
            continue
        first_holds += bool(spoiling.broken_rules(delivery))
        if len(judgement.faults):  # the user accepts it
            later_holds += 1
            accepted = judge(*delivery, earlier, forgiven=faults_in(judgement.faults)).if_accepted
        for finding in judgement.failures.finding:
            print(f"  {day}: {finding}", flush=True)
        for rule, share in (measures.measure / measures.allowed).fillna(0).items():
            nearest[rule] = max(nearest.get(rule, (-1, day)), (share, day), key=lambda each: each[0])
    print(
        f"{len(days) - 1} sound deliveries to {day}: {later_holds} held on a later night, {first_holds} as a first run"
    )
    print(
        "  Nearest to a limit:",
        ", ".join(f"{rule} {x:.0%} ({day})" for rule, (x, day) in nearest.items() if x),
        flush=True,
    )


def nights(sample: Path, folder: Path) -> None:
    sessions = trading_days(2019, 2020)
    replay(sample, folder, sessions[sessions >= "2019-12-31"])


def months(sample: Path, folder: Path) -> None:
    """From when the sample has share counts."""
    replay(sample, folder, pd.date_range("2015-12-31", "2025-09-30", freq="BME"))


def spoil(sample: Path, folder: Path, spoilers: dict) -> None:
    rows = []
    for seed, day in enumerate(DAYS):
        eve = f"{pd.Timestamp(day) - pd.offsets.BDay():%F}"
        accepted = judge(*spoiling.staged(spoiling.files_on(sample, eve), folder), Accepted()).if_accepted
        sound = spoiling.files_on(sample, day)
        truth = spoiling.readings(sound, day, folder)
        for name, spoiler in spoilers.items():
            spoiler(files := dict(sound), np.random.default_rng(seed))
            delivery = spoiling.staged(files, folder)
            first, later = (bool(spoiling.broken_rules(delivery, earlier)) for earlier in (None, accepted))
            moved = np.nan if first and later else spoiling.points_moved(spoiling.readings(files, day, folder), truth)
            rows.append((name, day, first, later, moved))
    found = pd.DataFrame(rows, columns=["fault", "day", "held_first", "held_later", "points_if_let_through"])
    print(found.sort_values(["fault", "day"]).round(3).to_string(index=False))


def spoiled(sample: Path, folder: Path) -> None:
    spoil(sample, folder, spoiling.SPOILERS)


def faint(sample: Path, folder: Path) -> None:
    spoil(sample, folder, FAINT)


PARTS = {part.__name__: part for part in (nights, months, spoiled, faint)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--sample", type=Path, default=SHARED_DATA, help="the real sample (docs/sample.md)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for part in options.parts or PARTS:
            PARTS[part](options.sample / "sp500", Path(scratch).resolve())
