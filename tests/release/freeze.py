"""Records what a release promises: its interface, and a small home that it wrote.

Run it with that release's checkout first on the path, and commit the folder that it fills:

    PYTHONPATH=RELEASE_CHECKOUT python tests/release/freeze.py tests/release/COMMIT
"""

import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from interface import describe

from cf_resources.demo import simulate_market
from cf_resources.demo.vendor_files import write_ciz
from cf_resources.settings import DemoSettings

SETTINGS = """\
# The firms in data/ are simulated. They stand in for a user's own files.
data = ["data"]

[industry]
models = ["suspensions"]
max_sweeps = 30
"""
# The rest is made again by any run, or is Dagster's own history, which names the folder that it was written in.
KEPT = ("cashflow.toml", "data", "store", "tables", "warehouse.duckdb")
RUNS = (("run", "2021-12-28"), ("update", "2021-12-29"), ("update", "2021-12-30"))


def write_interface(file):
    """A line for each module, table and so on, so that the file can be searched."""
    parts = (
        f"{json.dumps(part)}: {{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in items.items()) + "\n}"
        for part, items in describe().items()
    )
    file.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")


def write_home(archive):
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch, "home")
        (home / "data").mkdir(parents=True)
        write_ciz(simulate_market(DemoSettings(firms=80, first_year=2020)), home / "data")
        (home / "cashflow.toml").write_text(SETTINGS)
        for command, as_of in RUNS:
            subprocess.run(
                [sys.executable, "-m", "cf_assets.cli", command, "--as-of", as_of, "--home", home],
                cwd=scratch,
                check=True,
            )
        with tarfile.open(archive, "w:xz") as packed:
            for part in KEPT:
                packed.add(home / part, part)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    write_interface(folder / "interface.json")
    write_home(folder / "home.tar.xz")
