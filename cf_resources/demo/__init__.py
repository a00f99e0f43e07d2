"""The demo market: a seeded simulation, written as vendors' files and read like any others.

Each module in `sources/` has a `write(market, folder)` that adds its files.
"""

import shutil
from pathlib import Path

from cf_resources.bundled import code_digest, digest, modules_of
from cf_resources.demo.market import Market, simulate_market
from cf_resources.settings import DemoSettings
from cf_resources.storage.files import remove, write_atomically

__all__ = ["Market", "simulate_market", "write_demo"]


def write_demo(folder: Path, settings: DemoSettings, afresh: bool = False) -> Path:
    """Fill the folder with the demo's files, unless it already holds them."""
    stamp = folder / ".complete"
    wanted = digest([settings.model_dump_json(), code_digest("cf_resources.demo")])
    if afresh or not stamp.exists() or stamp.read_text() != wanted:
        notice = folder / "README.md"
        if notice.exists() and notice.read_text() == _NOTICE:
            # The notice goes last: without it, a run after a blocked one would keep the old files.
            for file in [stamp, *folder.rglob("*")]:
                if file.is_file() and file != notice:
                    remove(file)
            shutil.rmtree(folder)
        write_atomically(notice, _NOTICE)
        market = simulate_market(settings)
        for source in modules_of("cf_resources.demo.sources"):
            source.write(market, folder)
        write_atomically(stamp, wanted)
    return folder


_NOTICE = "Simulated data: no firm here exists. cashflow rewrites this folder, so keep nothing in it.\n"
