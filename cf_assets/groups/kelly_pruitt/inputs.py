"""The portfolios' log book-to-market ratios."""

import pandas as pd

from cf_assets.runtime.tables import Build
from cf_resources.errors import Unavailable


def valuation_ratios(build: Build) -> dict[str, pd.DataFrame]:
    """Months × portfolios for each wanted dataset, without the months in which a portfolio is empty."""
    wanted, rows = build.settings.kelly_pruitt.portfolios, build.read("portfolio_valuations")
    found = {
        name: rows[rows.dataset == name].pivot(index="date", columns="position", values="log_book_to_market").dropna()
        for name in wanted
    }
    if not any(map(len, found.values())):
        raise Unavailable(
            f"Kelly and Pruitt's filter needs one of French's files {', '.join(wanted)} (see docs/public-series.md)."
        )
    return {name: ratios for name, ratios in found.items() if len(ratios)}
