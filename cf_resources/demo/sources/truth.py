"""The true mean behind the demo. This file also marks a folder as simulated."""

from pathlib import Path

from cf_resources.demo.market import Market
from cf_resources.demo.vendor_files import write_csv_files


def write(market: Market, folder: Path) -> None:
    write_csv_files({"truth": market.truth}, folder)
