"""The long form of the fault test: 100 kills, on a small simulated market."""

import tempfile
from pathlib import Path

from cf_resources.demo import simulate_market
from cf_resources.demo.vendor_files import write_ciz
from cf_resources.settings import DemoSettings
from tests.faults import survive_faults

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_ciz(simulate_market(DemoSettings(firms=60, first_year=2020)), folder / "data")
        counts = survive_faults(folder, folder / "data", kills=100)
    print(f"Every read was right and every run recovered: {dict(counts)}")
