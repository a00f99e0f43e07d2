"""The demo's dividends, securities, shares and prices, in CRSP's CIZ layout."""

from pathlib import Path

from cf_resources.demo.market import Market
from cf_resources.demo.vendor_files import write_ciz


def write(market: Market, folder: Path) -> None:
    write_ciz(market, folder / "crsp")
