"""Plants one-line faults of timing in a copy of the checkout, one at a time, and names a test that each one fails.

The copy has no real data beside it. Name some faults as arguments to plant only those.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
_DECLARED = "cf_resources/regressions"
_LOOK_AHEAD = "tests/cf_assets/groups/regressions/test_look_ahead.py"


class Fault(NamedTuple):
    file: str
    sound: str
    faulty: str
    tests: str


FAULTS = {
    "twin_reads_in_sample": Fault(
        f"{_DECLARED}/variables.toml",
        '"three_pass", target = "dividend_growth", timing = "out_of_sample"',
        '"three_pass", target = "dividend_growth", timing = "in_sample"',
        _LOOK_AHEAD,
    ),
    "regressor_of_the_next_period": Fault(
        f"{_DECLARED}/papers.toml",
        'name = "quarterly", y = "dividend_growth[t+1]", x = ["mu",',
        'name = "quarterly", y = "dividend_growth[t+1]", x = ["mu[t+1]",',
        "tests/cf_resources/regressions",
    ),
    "outcome_without_its_lag": Fault(f"{_DECLARED}/variables.toml", 'steps = ["lag 1"]', "", _LOOK_AHEAD),
    "consumption_published_at_once": Fault(
        f"{_DECLARED}/contest.py", '("consumption_growth", 1)', '("consumption_growth", 0)', _LOOK_AHEAD
    ),
    "autoregression_sees_the_next_quarter": Fault(
        f"{_DECLARED}/contest.py", "return self._growth() if", "return self._growth().shift(-1) if", _LOOK_AHEAD
    ),
    "log_variance_not_resampled": Fault(
        "cf_models/components/filter.py",
        "picked[2, j] = cloud[2, i]",
        "picked[2, j] = cloud[2, j]",
        "tests/cf_models/components/test_filter.py",
    ),
    "monthly_rho_for_quarters": Fault(
        "cf_assets/groups/campbell/inputs.py", "options.rho**3", "options.rho", "tests/cf_assets/groups/campbell"
    ),
    "match_ignores_the_ex_date": Fault(
        "sql/index/event_matches.sql",
        "ORDER BY date_distance + period_distance,",
        "ORDER BY date_distance,",
        "tests/sql/index/test_matching.py",
    ),
}


def failing_tests(checkout: Path, tests: str) -> list[str]:
    command = [sys.executable, "-m", "pytest", "--quiet", "--tb=no", tests]
    environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": "1"}
    report = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True).stdout
    return re.findall(r"^FAILED \S+::(.+?)(?: - .*)?$", report, re.MULTILINE)


def main(names: list[str]) -> int:
    missed = 0
    with tempfile.TemporaryDirectory() as scratch:
        checkout = Path(shutil.copytree(ROOT, Path(scratch, "checkout"), ignore=shutil.ignore_patterns(".*", "*-home")))
        for name in names or FAULTS:
            fault = FAULTS[name]
            file = checkout / fault.file
            sound = file.read_text(encoding="utf-8")
            if sound.count(fault.sound) != 1:
                raise SystemExit(f"{name}: {fault.file} no longer holds {fault.sound!r} once. Update the fault.")
            file.write_text(sound.replace(fault.sound, fault.faulty), encoding="utf-8")
            failed = failing_tests(checkout, fault.tests)
            file.write_text(sound, encoding="utf-8")
            missed += not failed
            print(f"{name}: {f'fails {len(failed)}, first {failed[0]}' if failed else 'MISSED'}", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
