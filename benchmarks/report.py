"""What the report of a built home costs to write and to read: python -m benchmarks.report HOME [--against CHECKOUT]"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import unquote

import duckdb
from playwright.sync_api import sync_playwright

from cf_resources.storage.home import Home

_ROOT = Path(__file__).resolve().parent.parent
_WRITE = """
import sys, time
from pathlib import Path
from cf_assets.report import write_report
from cf_resources.home import Home
write_report(Home(Path(sys.argv[1])))
first = time.process_time()
write_report(Home(Path(sys.argv[1])))
print(first, time.process_time() - first)"""
_SIZE = "[document.documentElement.scrollHeight, document.body.innerText.split(/\\s+/).length]"


def cpu_seconds(checkout: Path, home: Home) -> list[float]:
    """In a new process, and once everything is imported, as in a run."""
    command, paths = [sys.executable, "-c", _WRITE, str(home.root)], {"PYTHONPATH": str(checkout)}
    done = subprocess.run(command, cwd=checkout, env=os.environ | paths, capture_output=True, text=True, check=True)
    return [float(seconds) for seconds in done.stdout.split()]


def read(home: Home) -> None:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})

        def opened(anchor: str) -> None:
            start = time.perf_counter()
            page.goto(home.report.as_uri() + anchor)
            view = "firm" if anchor.startswith("#firm/") else unquote(anchor[1:])
            page.wait_for_selector(f'[id="{view}"].open[data-drawn]', timeout=120_000)
            height, words = page.evaluate(_SIZE)
            print(f"{anchor:24} {height:7,} px {words:6,} words {time.perf_counter() - start:5.1f} s")

        opened("#morning")
        for anchor in page.eval_on_selector_all("nav a", "links => links.map(link => link.hash)")[1:]:
            opened(anchor)
        for link in page.locator("#morning a[href^='#firm/']").all()[:2]:  # the first unpacks every firm
            opened(link.get_attribute("href") or "")


def cost_of_baskets(home: Home, rounds: int) -> None:
    """Against the same warehouse with its list of baskets emptied."""
    bare = Home(home.root / "bare")
    bare.root.mkdir()
    shutil.copyfile(home.warehouse, bare.warehouse)
    with duckdb.connect(bare.warehouse) as warehouse:
        ((n,),) = warehouse.execute("DELETE FROM baskets").fetchall()
    times = [[cpu_seconds(_ROOT, each)[1] for each in (home, bare)] for _ in range(rounds)]
    seconds, without = map(min, zip(*times, strict=True))
    extra = home.report.stat().st_size - bare.report.stat().st_size
    print(f"{n} baskets: {seconds:.2f} CPU s against {without:.2f} ({seconds / without:.2f}x), {extra / 1e6:.2f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("home", type=Path)
    parser.add_argument("--against", type=Path, help="another checkout, to be timed in turn with this one")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--baskets", action="store_true", help="measure only what the home's baskets add")
    arguments = parser.parse_args()
    checkouts = [*filter(None, [arguments.against]), _ROOT]
    with tempfile.TemporaryDirectory() as folder:
        home = Home(Path(folder))
        shutil.copyfile(Home(arguments.home).warehouse, home.warehouse)
        if arguments.baskets:
            cost_of_baskets(home, arguments.rounds)
            return
        rounds = [[cpu_seconds(checkout.resolve(), home) for checkout in checkouts] for _ in range(arguments.rounds)]
        for checkout, times in zip(checkouts, zip(*rounds, strict=True), strict=True):
            cold, warm = map(min, zip(*times, strict=True))
            print(f"{checkout}: at best {cold:.2f} CPU s with imports, {warm:.2f} without")
        print(f"{home.report.stat().st_size / 1e6:.1f} MB")
        read(home)


if __name__ == "__main__":
    main()
