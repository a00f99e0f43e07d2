"""From `cashflow init` to a headline with no subscription, against stand-ins on a faster clock. All is simulated.

Service time runs from the first request to the last. The client's own work in that span is magnified by the clock's
speed, so the figure errs on the long side. What the run does before and after is given in real minutes.
"""

import argparse
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from collections import Counter, defaultdict
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from cf_resources.demo.sources import public_series
from tests.free_route import CONTACT, World, quarterly_growth
from tests.massive_server import KEY
from tests.replay import ReplayServer
from tests.support import ROOT, query

_KINDS = {
    "/v3/reference/tickers/": "Massive, single tickers",
    "/v3/reference/tickers": "Massive, pages of tickers",
    "/stocks/v1/": "Massive, pages of dividends and splits",
    "/v2/aggs/": "Massive, days of prices",
    "/LATEST/": "SEC, searches",
    "/Archives/": "SEC, documents and indexes",
    "/public/": "public series",
    "/": "SEC, profiles and facts",
}
_UNDER_WAY_SECONDS = 5
_VARIANTS = ("announced", "with_suspensions", "with_resumptions")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--today", type=date.fromisoformat, default=date(2021, 5, 13))
    parser.add_argument("--firms", type=int, default=1750)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--dividends-a-year", type=int, default=100_000, help="of all tickers")
    parser.add_argument("--unlisted", type=float, default=0.2, help="shares that the SEC counts and the files lack")
    parser.add_argument("--scale", type=float, default=8)
    parser.add_argument("--latency", type=float, default=0.4, help="seconds of service time")
    parser.add_argument("--select", help="as for `cashflow run`, to spare the models")
    parser.add_argument("--kill-at", type=int, nargs="*", default=[], help="kill the first run at these requests")
    parser.add_argument("--folder", type=Path, help="keep the homes here")
    options = parser.parse_args()
    os.environ["MASSIVE_API_KEY"] = KEY
    with ReplayServer() as server, tempfile.TemporaryDirectory() as scratch:
        _measure(server, options.folder or Path(scratch), options)


def _measure(server: ReplayServer, folder: Path, options: argparse.Namespace) -> None:
    today, home = options.today, folder / "home"
    world = World(server, today, options.firms, options.seed, options.scale, options.latency, unlisted=options.unlisted)
    world.add_other_tickers(12_000, common=5_226, delisted=6_500, dividends_a_year=options.dividends_a_year)
    world.massive.withholds_today = True
    command = [sys.executable, "-m", "tests.free_route", str(options.scale), "--home", str(home)]
    settings = _addresses(server, world, folder) | {"edgar.start": str(world.start)}
    flags = [f"--set={name}={value}" for name, value in settings.items()]
    subprocess.run(
        [sys.executable, "-m", "cf_assets.cli", "--home", home, "init", "--massive", "--contact", CONTACT, *flags],
        check=True,
    )

    run = [*command, "run", "--as-of", str(today), *(["--select", options.select] if options.select else [])]
    kills = [_kill_at(server, run, count) for count in options.kill_at]
    _timed("First run", server, run, options.scale)
    if kills:
        _report_repeats(server, kills, options.scale)
    print(query(home, "SELECT source, status, detail FROM live_sources").to_string(index=False))
    print(query(home, "SELECT count(DISTINCT security_id) AS payers FROM dividend_events").to_string(index=False))
    _compare(world, home, folder, today)

    world.move_to(night := today + timedelta(1))
    server.requests.clear()
    time.sleep(60 / options.scale)
    _timed(
        "Next night",
        server,
        [*command, *(["run", "--select", options.select] if options.select else ["update"]), "--as-of", str(night)],
        options.scale,
    )
    print(query(home, "SELECT source, status, detail FROM live_sources").to_string(index=False))
    print(f"Refused as too fast: {world.massive.too_fast} by Massive, {world.sec.counts['blocked']} by the SEC.")


def _addresses(server: ReplayServer, world: World, folder: Path) -> dict[str, str]:
    """Also serves the simulated market's public series, and asks for no others."""
    public_series.write(world.market, folder)
    files = {file.stem.removeprefix("simulated_"): file for file in (folder / "public").iterdir()}
    french = [name for name in files if re.search("Factors|Portfolios", name)]
    fred = ["GDP", "PCND", "PCESV", "PCECTPI", "CPIAUCNS"]
    for name in french:
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            archive.write(files[name], files[name].name)
        server.serve(f"/public/french/{name}_CSV.zip", content.getvalue())
    server.serve("/public/fred", lambda request: files[request.query["id"]])
    server.serve("/public/cboe/VIX_History.csv", files["VIX_History"])
    urls = dict.fromkeys(("massive.url", "edgar.archive_url", "edgar.data_url", "edgar.search_url"), server.url)
    urls |= {f"{name}.url": f"{server.url}/public/{name}" for name in ("french", "fred", "cboe")}
    return urls | {"french.datasets": json.dumps(french), "fred.series": json.dumps(fred)}


def _kill_at(server: ReplayServer, command: list[str], requests: int) -> float:
    with subprocess.Popen(command, cwd=ROOT) as process:
        while len(server.requests) < requests and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    print(f"Killed after {len(server.requests):,} requests.")
    return time.monotonic()


def _timed(title: str, server: ReplayServer, command: list[str], scale: float) -> None:
    earlier, began = len(server.requests), time.monotonic()
    subprocess.run(command, cwd=ROOT, check=True)
    requests, wall = server.requests[earlier:], time.monotonic() - began
    asking = requests[-1].time - requests[0].time
    print(
        f"\n{title}: {asking * scale / 60:.1f} minutes of service time, and {(wall - asking) / 60:.1f} of other work."
    )
    kinds = Counter(_kind(each.path) for each in requests)
    print("\n".join(f"{count:8,}  {kind}" for kind, count in sorted(kinds.items())), flush=True)


def _kind(path: str) -> str:
    return next(kind for start, kind in _KINDS.items() if path.startswith(start))


def _report_repeats(server: ReplayServer, kills: list[float], scale: float) -> None:
    """A request that was under way at a kill has to be sent again. One from long before it was finished."""
    sent, under_way, finished = {}, 0, defaultdict(list)
    for request in server.requests:
        key = request.path, str(request.query)
        if between := [kill for kill in kills if sent.get(key, float("inf")) < kill < request.time]:
            if (between[0] - sent[key]) * scale < _UNDER_WAY_SECONDS:
                under_way += 1
            else:
                finished[_kind(request.path)].append(key)
        sent[key] = request.time
    print(f"Sent again after a kill: {under_way} requests that were under way, and of those that were finished")
    for kind, keys in finished.items():
        print(f"{len(keys):8,}  {kind}, {len(set(keys))} of them distinct")


def _compare(world: World, home: Path, folder: Path, today: date) -> None:
    files, other = world.write_files(folder / "files"), folder / "from_files"
    run = ["run", "--data", files, "--as-of", str(today), "--select", "*dividend_growth_daily", "--home", other]
    subprocess.run([sys.executable, "-m", "cf_assets.cli", *run], check=True, capture_output=True)
    downloaded, read = (query(each, "FROM dividend_growth_daily") for each in (home, other))
    table = {}
    for variant in _VARIANTS:
        table[variant] = 100 * quarterly_growth(read, variant)
        table[f"{variant} gap"] = 100 * quarterly_growth(downloaded, variant) - table[variant]
    print(f"\nGrowth from files, and the download's gap to it, in points:\n{pd.DataFrame(table).round(3).to_string()}")


if __name__ == "__main__":
    main()
