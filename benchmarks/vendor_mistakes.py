"""Vendors' mistakes in simulated markets, over many seeds: what becomes of each kind, and the quarters that move most.

tests/corruptions/ plants them, and tests/corruption_scores.py defines the outcomes.
"""

import argparse
import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

from tests.corruption_scores import OUTCOMES, WRONG, Score, scorer
from tests.corruptions import BASIC_KINDS, KINDS


def by_kind(corruptions: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    is_wrong = corruptions[list(WRONG)].any(axis="columns")
    counted = corruptions.assign(
        planted=1,
        **{outcome: corruptions.outcome == outcome for outcome in OUTCOMES},
        queued_and_wrong=(corruptions.outcome == "queued") & is_wrong,
        missed_and_wrong=(corruptions.outcome == "missed") & is_wrong,
    )
    table = counted.groupby(keys, sort=False)[["planted", "rows", *OUTCOMES, "queued_and_wrong", "missed_and_wrong"]]
    table = table.sum()
    table = pd.concat([table, table.sum().to_frame(("all", "") if len(keys) > 1 else "all").T])
    return table.assign(caught=(1 - table.missed / table.planted).map("{:.0%}".format))


def summary(scored: Score) -> dict[str, object]:
    errors, reviewed = scored.quarters.error.abs(), scored.quarters.after_review.abs()
    announcements = scored.touched.loc["announcement"]
    return {
        "rows corrupted": f"{scored.share_of_rows:.2%}",
        "corruptions": len(scored.corruptions),
        "caught": f"{scored.caught:.1%}",
        "telling kinds left right": "" if pd.isna(scored.settled) else f"{scored.settled:.1%}",
        "worst quarter": round(errors.max(), 3),
        "quarters over 0.2": f"{(errors > 0.2).sum()} of {len(errors)}",
        "worst after review": round(reviewed.max(), 3),
        "over 0.2 after review": (reviewed > 0.2).sum(),
        "clean rows touched": f"{scored.share_touched:.3%}",
        "clean announcements touched": f"{announcements.touched / announcements.rows:.3%}",
        "clean false stops and starts": len(scored.false_stops_and_starts),
    }


def score_seed(seed: int, firms: int, first_year: int, basic: bool) -> Score:
    with tempfile.TemporaryDirectory() as scratch:
        return scorer(seed, Path(scratch), firms, first_year)(BASIC_KINDS if basic else KINDS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(1, 21))
    parser.add_argument("--firms", type=int, default=1000)
    parser.add_argument("--first-year", type=int, default=2017)
    parser.add_argument("--varieties", action="store_true", help="a row for each variety, and each miss by name")
    parser.add_argument("--basic", action="store_true", help="plant only the basic kinds")
    parser.add_argument("--jobs", type=int, default=1, help="markets to score at once")
    options = parser.parse_args()
    scoring = partial(score_seed, firms=options.firms, first_year=options.first_year, basic=options.basic)
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        scores = dict(zip(options.seeds, pool.map(scoring, options.seeds), strict=True))

    def stacked(part: str) -> pd.DataFrame:
        return pd.concat({seed: getattr(scored, part) for seed, scored in scores.items()}, names=["seed"])

    corruptions = stacked("corruptions")
    tables = {
        "Simulated markets, by seed": pd.DataFrame({seed: summary(scored) for seed, scored in scores.items()}).T,
        "Outcomes": by_kind(corruptions, ["kind", "variety"] if options.varieties else ["kind"]),
        "Worst quarters, in points, each with its largest cause": (
            stacked("quarters").sort_values("error", key=abs, ascending=False).head(15).round(3)
        ),
        "Clean rows touched": stacked("touched_for").groupby(["table", "reason"]).sum(),
    }
    if options.varieties:
        tables["Missed"] = corruptions.query("outcome == 'missed'").droplevel(1)
    for title, table in tables.items():
        print(f"{title}\n{table.to_string() if len(table) else 'None'}\n")


if __name__ == "__main__":
    main()
