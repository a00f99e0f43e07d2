"""The demo's 8-Ks: suspensions, resumptions, texts that only sound like them, and the last month's declarations."""

from pathlib import Path

import pandas as pd

from cf_resources.demo.economy import LAST_DAY
from cf_resources.demo.filings import simulate_filings, write_filings
from cf_resources.demo.market import Market


def write(market: Market, folder: Path) -> None:
    write_filings(simulate_filings(market, LAST_DAY - pd.Timedelta(days=30)), folder / "edgar")
