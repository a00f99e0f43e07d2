"""What the momentum portfolios and their model need, and the reason when it is missing."""

from fnmatch import fnmatchcase

import numpy as np
import pandas as pd
import pyarrow as pa

from cf_assets.groups.momentum.tables import RULES
from cf_resources.errors import Unavailable
from cf_resources.settings import Settings
from cf_resources.settings.momentum import MomentumSettings
from cf_resources.storage.sql import Relation, select

_SEE = "(see docs/momentum.md)"
# Fitting it would triple the demo's time here and show nothing new.
_LARGE_DEMO_SET = "french_25_portfolios_5x5"
_STOCK_COLUMNS = {
    "total_return": "ret or mthret",
    "price_return": "retx or mthretx",
    "price": "prc or mthprc",
    "shares": "shrout or mthcap",
}


def portfolio_rules(settings: Settings, returns: Relation, securities: Relation) -> pd.DataFrame:
    tables = {"returns": returns, "securities": securities}
    counted = ", ".join(f"count({name}) AS {name}" for name in _STOCK_COLUMNS)
    counts = select(f"SELECT {counted} FROM returns", tables).to_pylist()[0]
    if not any(counts.values()):
        raise Unavailable(f"No file holds monthly stock returns. Add CRSP's msf or msf_v2, with its returns {_SEE}.")
    if lacking := [names for column, names in _STOCK_COLUMNS.items() if not counts[column]]:
        raise Unavailable(f"CRSP's monthly stock file has no {', and no '.join(lacking)}. Export it again {_SEE}.")
    if not len(select("FROM securities SEMI JOIN returns USING (security_id) WHERE sic > 0 LIMIT 1", tables)):
        raise Unavailable(
            "No file gives the stocks' types, exchanges and SIC codes. "
            f"Add CRSP's msenames or stksecurityinfohist, with siccd {_SEE}."
        )
    return pd.DataFrame([settings.momentum.model_dump(include=set(RULES.column_names))])


def book_rules(settings: Settings, balance_sheets: pa.Table, links: pa.Table) -> pd.DataFrame:
    paper = settings.preset == "paper"
    if not len(balance_sheets):
        raise Unavailable(f"No file holds balance sheets, which the 27 portfolios need. Add Compustat's funda {_SEE}.")
    if paper and not len(balance_sheets["common_equity"].drop_null()):
        raise Unavailable("The paper preset takes book equity from ceq. Export Compustat's funda with that column.")
    if not len(links):
        raise Unavailable(f"No file links Compustat's companies to CRSP's stocks. Add ccmxpf_lnkhist {_SEE}.")
    return pd.DataFrame({"common_equity_only": [paper]})


def quarterly_economy(series: pd.DataFrame, market_monthly: pd.DataFrame) -> pd.DataFrame:
    def named(name: str, *frequencies: str) -> pd.Series:
        return series[(series.name == name) & series.frequency.isin(frequencies)].set_index("date").value

    deflator = named("consumption_prices", "quarterly", "monthly")
    if deflator.empty:
        raise Unavailable(f"No file holds the price index of consumption. Add FRED's PCECTPI {_SEE}.")
    quarters = pd.date_range(deflator.index.min(), deflator.index.max(), freq="QE", name="date")
    deflator = deflator.reindex(quarters)
    bills = np.log1p(market_monthly.groupby("date").risk_free.max())
    compounded = np.expm1(bills.groupby(bills.index + pd.offsets.QuarterEnd(0)).sum(min_count=3))
    opening_yield = named("bill_yield", "monthly").shift(freq=pd.offsets.MonthEnd(3))
    economy = {
        "deflator": deflator,
        "inflation": deflator / deflator.shift() - 1,
        "risk_free": (opening_yield.reindex(quarters) / 4).fillna(compounded),
        "consumption_growth": np.log(named("real_consumption", "quarterly").reindex(quarters)).diff(),
    }
    return pd.DataFrame(economy).dropna(subset="deflator").reset_index()


def model_samples(
    economy: pd.DataFrame, quarters: pd.DataFrame, settings: MomentumSettings
) -> dict[str, tuple[pd.Series, pd.DataFrame]]:
    """Consumption growth and the portfolios long enough to fit, for each sample, by the years that it spans."""
    consumption = economy.set_index("date").consumption_growth.dropna()
    if consumption.empty:
        raise Unavailable(f"No file holds quarterly consumption. Add FRED's PCND and PCESV {_SEE}.")
    if quarters.empty:
        raise Unavailable(
            "No portfolio has returns with and without dividends. Add CRSP's monthly stock file, or one of Kenneth "
            f"French's portfolio files with its Wout_Div twin {_SEE}."
        )
    quarters = _chosen(quarters, settings.portfolios)
    too_early = (quarters.portfolio_set == "book_size_momentum") & (
        quarters.date.dt.year < settings.three_way_first_year
    )
    quarters = quarters[~too_early & quarters.date.between(consumption.index[0], consumption.index[-1])]
    samples = {}
    for sample in settings.samples:
        first, last = (1, 9999) if sample == "full" else map(int, sample.split("-"))
        rows = quarters[quarters.date.dt.year.between(first, last)]
        rows = rows[rows.groupby(["portfolio_set", "portfolio"]).log_growth.transform("count") >= settings.min_quarters]
        if len(rows):
            start = consumption.index[consumption.index.year >= first][0]
            dates = pd.date_range(start, rows.date.max(), freq="QE")
            ignored = dates.to_period("Q").astype(str).isin(settings.ignored_consumption)
            samples[f"{dates[0].year}-{dates[-1].year}"] = (consumption.reindex(dates).mask(ignored), rows)
    if not samples:
        raise Unavailable(
            f"No portfolio has {settings.min_quarters} quarters of dividend growth beside consumption, in the samples "
            f"{', '.join(settings.samples)}. Add more years, or change `samples` or `min_quarters` under [momentum]."
        )
    return samples


def _chosen(quarters: pd.DataFrame, patterns: list[str]) -> pd.DataFrame:
    names = quarters.portfolio_set + "/" + quarters.portfolio
    matching = [name for name in names.unique() if any(fnmatchcase(name, pattern) for pattern in patterns)]
    if not matching:
        raise Unavailable(
            f"No portfolio matches `portfolios` under [momentum]. Write each as set/portfolio, as in {names.iloc[0]}."
        )
    is_slow_demo = (quarters.source == "demo") & (quarters.portfolio_set == _LARGE_DEMO_SET)
    return quarters[names.isin(matching) & ~is_slow_demo]
