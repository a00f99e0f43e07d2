"""How few payers a headline can rest on, and whether the bands hold for small groups.

    python -m benchmarks.groups HOME

HOME is a finished home. Its baskets' groups are judged, and so are random lists of its payers. Every one gets a
headline here, however thin. A firm's first group in a basket stands for all its dates.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

from cf_assets.definitions import SPECS
from cf_assets.groups.baskets.tables.scopes import GROWTH, SUSPENDED
from cf_models.headline import with_suspensions
from cf_models.learning import Learner, LearningPriors
from cf_models.learning.series import covid_series
from cf_models.outlook.panel import Panel, day_numbers
from cf_models.outlook.scopes import PARTS, scope_outcomes, summed_outlook
from cf_resources.calendar import trading_days
from cf_resources.index import for_scopes
from cf_resources.series import index_series
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home
from cf_resources.storage.sql import sql_tables
from cf_resources.tables.industries import INDUSTRIES
from cf_resources.tables.schema import to_frame

SIZES, LISTS_OF_A_SIZE = (3, 5, 8, 10, 15, 30, 60), 25
BINS = {"1 to 3": 3, "4 to 7": 7, "8 to 11": 11, "12 to 19": 19, "20 to 49": 49, "50 or more": np.inf}
YEAR, Z = 252, ndtri(0.95)
_READ = (
    *GROWTH.inputs,
    *SUSPENDED.inputs,
    *("calendar", "dividend_growth_daily", "scope_members", "outlook_parts", "regular_dividends", "payer_states"),
)


def groups_of(tables) -> pd.DataFrame:
    """The groups of one `family` share no firm."""
    own = to_frame(tables["scope_members"]).dropna(subset="group_name").drop_duplicates(["basket", "security_id"])
    payers, rng = np.unique(tables["matched_dividends"]["security_id"].to_pylist()), np.random.default_rng(0)
    frames = [own[["scope", "security_id"]].assign(family=own.basket)]
    for size in SIZES:
        at_once = min(len(payers) // size, LISTS_OF_A_SIZE)
        for first in range(0, LISTS_OF_A_SIZE, at_once or LISTS_OF_A_SIZE):
            numbers = np.arange(first, min(first + at_once, LISTS_OF_A_SIZE)).repeat(size)
            drawn = {"scope": [f"{size}:{n}" for n in numbers], "security_id": rng.permutation(payers)[: len(numbers)]}
            frames.append(pd.DataFrame(drawn).assign(family=f"{size}:{first}"))
    return pd.concat(frames).assign(start_date=pd.Timestamp("1900"), end_date=pd.Timestamp("2099"))


def headlines(tables, members) -> pd.DataFrame:
    days = index_series(to_frame(tables["dividend_growth_daily"]), to_frame(tables["calendar"])).index
    growth, suspended = (to_frame(for_scopes(query, tables, members)) for query in (GROWTH, SUSPENDED))
    found = []
    for scope, rows in growth.groupby("scope"):
        index, full = (
            rows[rows.variant == v].set_index("date").reindex(days) for v in ("announced", "with_resumptions")
        )
        payers = Learner(covid_series(index), LearningPriors()).advance(len(days)).set_axis(days)
        said = with_suspensions(
            payers, index, suspended[suspended.scope == scope].drop(columns="scope").set_index("date")
        )
        dollars = full[["dividends", "prior_dividends"]].fillna(0).rolling(YEAR).sum().where(lambda sums: sums > 0)
        trailing = np.log(dollars.dividends / dollars.prior_dividends)
        typical = index.log_growth.rolling(YEAR, center=True, min_periods=4).median()
        figures = {
            "mu": said.mu,
            "move": said.mu.diff().abs(),
            "holds_median": (payers.mu - typical).abs() / payers.mu_sd,
            "holds_dollars": (said.mu - trailing.shift(-YEAR // 2)).abs() / said.mu_sd,
            "error": (said.mu - trailing.shift(-YEAR // 2)).abs(),
            "trailing_error": (trailing - trailing.shift(-YEAR // 2)).abs(),
        }
        found.append(pd.DataFrame(figures).assign(scope=scope)[YEAR:].reset_index())
    return pd.concat(found)


def outlooks(tables, groups: pd.DataFrame) -> pd.DataFrame:
    parts, calendar = to_frame(tables["outlook_parts"]), to_frame(tables["calendar"])
    sums = parts[parts.horizon == "year"].merge(groups).groupby(["date", "scope", "horizon"])[list(PARTS)].sum()
    sessions = trading_days(calendar.date.min().year, calendar.date.max().year + 3)
    panel = Panel(to_frame(tables["regular_dividends"]), to_frame(tables["payer_states"]), INDUSTRIES, sessions)
    outcomes = []
    for _, family in groups.groupby("family"):
        codes, panel.industries = pd.factorize(family.scope)
        panel.industry = (
            pd.Series(codes, family.security_id).reindex(panel.securities, fill_value=-1).to_numpy()[panel.firm]
        )
        outcomes.append(scope_outcomes(panel, day_numbers(pd.DatetimeIndex(parts.date.unique()).sort_values())))
    came = pd.concat(outcomes).query("horizon == 'year'").sort_values("date")
    # The rival repeats the growth of the twelve months that have just ended.
    earlier = came.assign(month=came.date.dt.to_period("M") + 12)[["month", "scope", "outcome"]]
    scored = summed_outlook(sums.reset_index()).merge(came).assign(month=lambda rows: rows.date.dt.to_period("M"))
    return scored.merge(earlier.rename(columns={"outcome": "repeated"}), how="left").drop(columns="month")


def by_breadth(rows: pd.DataFrame, payers: pd.DataFrame):
    rows = rows.assign(month=rows.date.dt.to_period("M").dt.start_time).merge(payers)
    label = pd.cut(rows.n_payers, [0, *BINS.values()], labels=list(BINS)).cat.add_categories("8 or more, one giant")
    return rows.groupby(label.mask((rows.n_payers >= 8) & ~rows.is_enough, "8 or more, one giant"))


def headline_scores(rows: pd.DataFrame) -> pd.Series:
    both = rows.dropna(subset=["error", "trailing_error"])
    held = {name: (rows[name].dropna() < Z).mean() for name in ("holds_median", "holds_dollars")}
    ends = {"groups": rows.scope.nunique(), "lowest": rows.mu.min(), "highest": rows.mu.max(), "move": rows.move.max()}
    return pd.Series(ends | held | both[["error", "trailing_error"]].mean().to_dict())


def outlook_scores(rows: pd.DataFrame) -> pd.Series:
    both = rows.dropna(subset="repeated")
    return pd.Series(
        {
            "below": (rows.outcome < rows.p05).mean(),
            "in_band": rows.outcome.between(rows.p05, rows.p95).mean(),
            "above": (rows.outcome > rows.p95).mean(),
            "error": (both.outcome - both.growth).abs().mean(),
            "repeated_error": (both.outcome - both.repeated).abs().mean(),
        }
    )


if __name__ == "__main__":
    with open_warehouse(Home(Path(sys.argv[1]))) as warehouse:
        tables = {name: warehouse.sql(f"FROM {name}").to_arrow_table() for name in _READ}
    groups = groups_of(tables)
    members = SPECS["scope_members"].conform(groups.reindex(columns=SPECS["scope_members"].column_names))
    breadth = sql_tables({name: SPECS[name] for name in _READ if name in SPECS}, ["scope_payers"])["scope_payers"]
    payers = to_frame(breadth.run(tables | {"scope_members": members}))
    print(by_breadth(headlines(tables, members), payers).apply(headline_scores).round(3).to_string())
    print(by_breadth(outlooks(tables, groups), payers).apply(outlook_scores).round(3).to_string())
