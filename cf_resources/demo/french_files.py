"""Simulated size and book-to-market portfolios and factors, laid out as in Kenneth French's library."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from cf_resources.demo.macro import RETURN_LOADING, Macro, ar1


def write_portfolios(macro: Macro, sizes: int, ratios: int, rng: np.random.Generator, folder: Path) -> None:
    """Portfolios differ in how their values load on the true mean, which is what the three-pass filter picks up."""
    months = macro.months
    names = [f"ME{size} BM{ratio}" for size in range(1, sizes + 1) for ratio in range(1, ratios + 1)]
    shape = (len(months), len(names))
    growth_tilt, size_tilt = np.tile(np.linspace(1, -1, ratios), sizes), np.repeat(np.linspace(-1, 1, sizes), ratios)

    def across(series: pd.Series, loadings: np.ndarray | float) -> pd.DataFrame:
        return pd.DataFrame(np.outer(series, np.broadcast_to(loadings, len(names))), months.index, names)

    mu = months.true_mu - months.true_mu.mean()
    book = np.exp(across(months.trend, 1.0))
    market_to_book = np.exp(
        across(mu, RETURN_LOADING + 2 * growth_tilt)
        + across(months.valuation, 1 - 0.15 * size_tilt)
        + ar1(rng, shape, 0.97, 0.06)
        + 0.7 * growth_tilt
    )
    price = book * market_to_book
    payout = np.exp(across(mu, 0.5 * growth_tilt) + ar1(rng, shape, 0.9, 0.08) + 0.5 * growth_tilt)
    dividend = across(months.dividend, 1.0) * payout
    at_june = (1 / market_to_book)[months.index.month == 6].reindex(months.index).ffill().shift()
    shared = {
        "Number of Firms in Portfolios": across(pd.Series(100, months.index), 1.0),
        "Average Market Cap": price.shift() * 20 * np.exp(size_tilt),
        "Value Weight Average of BE_FYt-1/ME_June t": at_june,
    }
    for suffix, payoff in (("", price + dividend), ("_Wout_Div", price)):
        sections = {"Average Value Weighted Returns -- Monthly": 100 * (payoff / price.shift() - 1), **shared}
        path = folder / f"{len(names)}_Portfolios_{sizes}x{ratios}{suffix}.csv"
        write_sections({title: table.loc["1926-07":] for title, table in sections.items()}, "%Y%m", path)


def write_sections(sections: Mapping[str, pd.DataFrame], date_format: str, path: Path) -> None:
    lines = ["This file was created using the 202412 CRSP database layout. Its figures are simulated.", ""]
    for title, table in sections.items():
        row = "%s" + ",%.4f" * table.shape[1]
        keys = table.index.strftime(date_format)
        lines += [f"  {title}", "," + ",".join(table.columns)]
        lines += [row % (key, *values) for key, values in zip(keys, table.to_numpy().tolist(), strict=True)] + [""]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
