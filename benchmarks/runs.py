"""What a user waits for, in this checkout and at an earlier commit, one after the other.

    python -m benchmarks.runs [demo] [fit] [sample] [crsp] [--sample DIR] [--against COMMIT] [--keep DIR]

Both run on this environment's libraries. Memory is the peak of all a command's processes, added up. `--keep` holds the
homes and compiled code, so that the untimed first runs of `sample` and `crsp` need not be made again.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.sampler_cases import simulated_table_1
from tests.support import ROOT, SHARED_DATA, query

# A night's work does not depend on how long the first fits ran, so they are cut short. They must count as converged,
# or the night would fit them again.
CRSP_SIZE = """
[demo]
firms = 5000
first_year = 1972
[model]
max_sweeps = 400
target_rhat = 3
target_ess = 1
[industry]
max_sweeps = 30
[momentum]
draws = 50
"""
FIT_DAYS = 11_000


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    gigabytes: float
    first_report: float | None  # seconds until there was one, if there was none before

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.cpu_seconds:.1f} CPU s, {self.gigabytes:.2f} GB"


@dataclass(frozen=True)
class Version:
    name: str
    code: Path
    folder: Path

    def __call__(self, home: Path, *arguments: object, compiled: str = "compiled") -> Cost:
        environment = os.environ | {"PYTHONPATH": str(self.code), "NUMBA_CACHE_DIR": str(self.folder / compiled)}
        command = [sys.executable, "-m", "cf_assets.cli", "--home", str(home), *map(str, arguments)]
        report, peak, first_report = home / "report" / "index.html", 0, None
        had_report, log = report.exists(), self.folder / f"{home.name}.log"
        with log.open("a") as output:
            started = time.perf_counter()
            process = psutil.Popen(command, cwd=self.code, env=environment, stdout=output, stderr=output)
            while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
                with suppress(psutil.Error):
                    peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(True))))
                if not had_report and first_report is None and report.exists():
                    first_report = time.perf_counter() - started
                time.sleep(0.1)
        _, status, usage = ended
        if status:
            sys.exit(f"{self.name} failed:\n{log.read_text()[-2000:]}")
        gigabytes = max(peak, usage.ru_maxrss * 1024) / 1e9
        return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, gigabytes, first_report)

    def new_home(self, name: str, copy_of: Path | None = None) -> Path:
        home = self.folder / name
        shutil.rmtree(home, ignore_errors=True)
        shutil.copytree(copy_of, home) if copy_of else home.mkdir(parents=True)
        return home

    def prepared(self, name: str, settings: str, as_of: str) -> Path:
        """A copy of a home after its first run. Whatever a change of code calls for is done before the clock starts."""
        first = self.folder / f"{name}-first"
        first.mkdir(parents=True, exist_ok=True)
        (first / "cashflow.toml").write_text(settings)
        self(first, "run", "--as-of", as_of)
        return self.new_home(name, first)


def fits_of_last_run(home: Path) -> str:
    kinds = query(home, "SELECT kind FROM sampler_runs WHERE run_id = (SELECT run_id FROM about)").kind
    return ", ".join(f"{count} {kind}" for kind, count in kinds.value_counts().items()) + " fits"


def demo(version: Version, _: Path) -> dict[str, Cost]:
    """As after an install: nothing is compiled yet."""
    shutil.rmtree(version.folder / "compiled", ignore_errors=True)
    home = version.new_home("demo")
    first = version(home, "run")
    fitted = query(home, "FROM components JOIN demo_truth USING (date, scope) WHERE model = 'baseline'")
    short = len(query(home, "FROM checks WHERE name = 'converged' AND NOT passed"))
    print(
        f"{version.name}: first report after {first.first_report:.1f} s, {len(query(home, 'SHOW TABLES'))} tables, "
        f"{short} of them unconverged, mu correlates {fitted.mu.corr(fitted.true_mu):.3f} with the simulated truth"
    )
    return {"The demo's first run": first}


def fit(version: Version, _: Path) -> dict[str, Cost]:
    home = version.new_home("fit")
    case, days = simulated_table_1(FIT_DAYS), pd.bdate_range("1973-01-01", periods=FIT_DAYS)
    pd.DataFrame({"date": days, "y": case.y, "n": case.covariates.jump["n"]}).to_csv(
        home / "simulated.csv", index=False
    )
    costs = [version(home, "fit", home / "simulated.csv", "--out", home, "--seed", seed) for seed in range(6)]
    # The first may compile. How long a fit takes to converge varies with the seed.
    return {f"Fit of {FIT_DAYS:,} days": Cost(*np.mean([list(vars(cost).values())[:3] for cost in costs[1:]], 0), None)}


def sample(version: Version, data: Path) -> dict[str, Cost]:
    paths = [str(data / name) for name in ("sp500", "public", "suspensions")]
    home, costs = version.prepared("sample", f"data = {paths}\n", "2025-09-16"), {}
    for name, as_of in (("A night", "2025-09-17"), ("Nothing new", "2025-09-17"), ("The weekly refit", "2025-09-24")):
        costs[name] = version(home, "update", "--as-of", as_of)
        if name != "Nothing new":
            print(f"{version.name}: {name}: {fits_of_last_run(home)}")
    return costs


def crsp(version: Version, _: Path) -> dict[str, Cost]:
    home = version.prepared("crsp", CRSP_SIZE, "2024-11-05")
    night = version(home, "update", "--as-of", "2024-11-06")
    print(f"{version.name}: {len(query(home, 'SELECT 1 FROM raw_announcements')):,} rows, {fits_of_last_run(home)}")
    return {"A night at CRSP's size": night}


PARTS = {part.__name__: part for part in (demo, fit, sample, crsp)}


def exported(commit: str, folder: Path) -> Version:
    code = folder / commit / "code"
    if not code.exists():
        code.mkdir(parents=True)
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x"], cwd=code, input=archive, check=True)
    return Version(commit, code, folder / commit)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--sample", type=Path, default=SHARED_DATA, help="the real sample (docs/sample.md)")
    parser.add_argument("--against", default="990f397")
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        versions = [exported(options.against, folder), Version("now", ROOT, folder / "now")]
        print(f"{os.cpu_count()} cores")
        for part in options.parts or PARTS:
            before, now = (PARTS[part](version, options.sample.resolve()) for version in versions)
            for name, cost in now.items():
                was = before[name]
                ratios = (
                    f"{cost.seconds / was.seconds:.2f} of the time, {cost.cpu_seconds / was.cpu_seconds:.2f} of CPU"
                )
                print(f"== {name}: {was} at {options.against}; {cost} now; {ratios}", flush=True)
