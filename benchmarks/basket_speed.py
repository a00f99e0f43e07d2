"""What a basket costs on the real sample: adding one, and a night with groups against the same night without.

    python -m benchmarks.basket_speed [--sample DIR] [--keep DIR] [--pairs N] [--prices]

`--keep` holds the first run's home and the compiled code, so that they need not be made again.
"""

import argparse
import os
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.runs import Cost, Version
from tests.support import ROOT, SHARED_DATA, query

FIRST_DAY, NIGHT = "2025-09-16", "2025-09-17"
LISTS = {
    "twelve": ("Siccodes12.txt",),
    "fortynine": ("Siccodes49.txt",),
    "ivv": ("IVV_holdings_2024-12-06.csv", "--index-level", "6090.27"),
}
_BUILT = "SELECT asset, run_id FROM lineage"


def add(version: Version, bare: Path, sample: Path, name: str) -> Path:
    home, (file, *flags) = version.new_home(name, bare), LISTS[name]
    cost = version(home, "basket", "add", sample / "baskets" / file, "--name", name, *flags)
    before, after = (query(each, _BUILT).set_index("asset").run_id for each in (bare, home))
    fits = [len(query(each, "FROM sampler_runs")) for each in (bare, home)]
    ((scopes, headlines),) = query(home, "SELECT count(*), count_if(NOT is_thin) FROM basket_scopes").to_numpy(int)
    print(f"Adding {name}: {cost}; {scopes} scopes, {headlines} with a headline; {fits[1] - fits[0]} fits")
    print(f"  Built: {', '.join(sorted(after.index[after != before.reindex(after.index)]))}", flush=True)
    return home


def night(version: Version, start: Path) -> Cost:
    home = version.new_home("night", start)
    cost = version(home, "update", "--as-of", NIGHT)
    late = query(home, f"FROM headline QUALIFY date = max(date) OVER (PARTITION BY scope) AND date = '{NIGHT}'")
    assert set(late.origin) == {"live"}, "The night added no live rows."
    return cost


def measure(version: Version, sample: Path, folders: list[str], pairs: int) -> None:
    bare = version.prepared("sample", f"data = {[str(sample / name) for name in folders]}\n", FIRST_DAY)
    homes = {"no basket": bare} | {name: add(version, bare, sample, name) for name in LISTS}
    # In turns, since the machine's pace drifts.
    rounds = [{name: night(version, home) for name, home in homes.items()} for _ in range(pairs)]
    for name in homes:
        time, cpu = (
            [getattr(costs[name], measure) / getattr(costs["no basket"], measure) for costs in rounds]
            for measure in ("seconds", "cpu_seconds")
        )
        print(
            f"A night with {name}: {rounds[0][name]}; {median(time):.2f} of the time with none "
            f"({min(time):.2f} to {max(time):.2f}), {median(cpu):.2f} of the CPU"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--sample", type=Path, default=SHARED_DATA, help="the real sample (docs/sample.md)")
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--pairs", type=int, default=3, help="how many times to run each night")
    parser.add_argument("--prices", action="store_true", help="with daily prices, which lengthen every night")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print(f"{os.cpu_count()} cores")
        now = Version("now", ROOT, (options.keep or Path(scratch)).resolve())
        folders = ["sp500", "public", "suspensions", *["prices"] * options.prices]
        measure(now, options.sample.resolve(), folders, options.pairs)
