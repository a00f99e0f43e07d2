"""The whole simulated demo with default settings: a first run, a run with nothing new, and the quick commands.

    python -m benchmarks.demo [HOME]

Compiled code goes to an empty folder, so the first run pays for compilation.
"""

import os
import subprocess
import sys
import tempfile
import time

COMMANDS = {
    "first run": ["run"],
    "second run": ["run"],
    "help": ["--help"],
    "query": [
        "query",
        "SELECT corr(mu, true_mu) FROM components JOIN demo_truth USING (date, scope) WHERE model = 'baseline'",
    ],
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        home = sys.argv[1] if len(sys.argv) > 1 else f"{scratch}/home"
        environment = os.environ | {"CASHFLOW_HOME": home, "NUMBA_CACHE_DIR": f"{scratch}/compiled"}
        for name, arguments in COMMANDS.items():
            started = time.perf_counter()
            process = subprocess.Popen([sys.executable, "-m", "cf_assets.cli", *arguments], env=environment)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                sys.exit(f"The {name} failed.")
            cpu, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
            print(f"== {name}: {time.perf_counter() - started:.1f} s, {cpu:.1f} CPU s, {megabytes:,.0f} MB", flush=True)
