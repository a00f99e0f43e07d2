"""The demo's market with no faults, made more like a real one: a fault can only stand out against a firm's habits.

Most firms hold their dividend between yearly reviews, in round amounts. Some pay stock dividends, some pay nothing
for their first years, and some go uncounted for a few months. As in the demo, some pay monthly, twice a year or yearly.
Three vendors share the firms.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from cf_resources.demo import simulate_market
from cf_resources.demo.economy import LAST_DAY
from cf_resources.settings import DemoSettings
from tests.ticker_feed import CRSP, MASSIVE, PLAIN

_STEADY, _STOCK_DIVIDENDS, _LATE_STARTERS, _UNCOUNTED = 0.9, 0.05, 0.05, 0.03


def clean_market(seed, firms, first_year):
    market = simulate_market(DemoSettings(firms=firms, first_year=first_year, seed=seed), clean=True)
    rng, firms = market.rng("habits"), market.firms
    lists_late, leaves_early = firms.start > firms.start.min(), firms.end < LAST_DAY
    is_old, habit = ~lists_late & ~leaves_early, rng.random(len(firms))
    may_pay_stock = ~firms.permno.isin(market.splits.permno) & is_old & (habit < _STOCK_DIVIDENDS)
    midlife = (firms.start + (firms.end - firms.start) * rng.uniform(0.2, 0.8, len(firms))).dt.normalize()
    firms = firms.assign(
        uncounted_from=midlife.where(is_old & (rng.random(len(firms)) < _UNCOUNTED)),
        layout=rng.choice([MASSIVE, PLAIN, CRSP], len(firms), p=(0.7, 0.24, 0.06)),
        lists_late=lists_late,
        leaves_early=leaves_early,
        starts_late=is_old & (habit > 1 - _LATE_STARTERS),
        stock_dividends=may_pay_stock * rng.choice([1, LAST_DAY.year - first_year], len(firms)),
    )
    market = replace(market, firms=firms)
    for with_habit in (_with_steady_amounts, _with_late_starts, _with_stock_dividends, _with_gaps_in_counts):
        market = with_habit(market, rng)
    return market


def _with_steady_amounts(market, rng):
    regular = market.dividends[~market.dividends.is_special]
    amounts, ex_dates = regular.amount.to_numpy(copy=True), regular.ex.to_numpy()
    splits = dict(list(market.splits.groupby("permno")))
    for permno, places in regular.groupby("permno").indices.items():
        if rng.random() > _STEADY:
            continue
        factors = np.ones(len(places))
        for split in splits[permno].itertuples() if permno in splits else ():
            factors[ex_dates[places] > split.date] *= split.ratio
        frequency = regular.frequency.iloc[places[0]]
        is_review = (np.arange(len(places)) % frequency == rng.integers(frequency)) & (rng.random(len(places)) < 0.8)
        is_review[0] = True
        step = np.where(amounts[places] < 0.1, 0.0025, rng.choice([0.01, 0.005, 0.0025], p=(0.6, 0.2, 0.2)))
        decided = np.maximum(np.round(amounts[places] / step), 1) * step * factors
        last_review = np.maximum.accumulate(np.arange(len(places)) * is_review)
        amounts[places] = np.round(decided[last_review] / factors, 5)
    held = pd.Series(amounts, regular.index).reindex(market.dividends.index).fillna(market.dividends.amount)
    return replace(market, dividends=market.dividends.assign(amount=held))


def _with_late_starts(market, rng):
    late = market.firms[market.firms.starts_late].set_index("permno")
    first = late.start + (late.end - late.start) * rng.uniform(0.4, 0.85, len(late))
    is_unpaid = market.dividends.declared < first.reindex(market.dividends.permno).to_numpy()
    return replace(market, dividends=market.dividends[~is_unpaid].reset_index(drop=True))


def _with_stock_dividends(market, rng):
    """The amount per share goes on as it was, so holders gain by the stock dividend."""
    months, splits = market.months.copy(), [market.splits]
    for firm in market.firms.query("stock_dividends > 0").itertuples():
        ratio, month = rng.choice([1.02, 1.03, 1.04, 1.05, 1.05, 1.1]), rng.integers(1, 13)
        years = rng.choice(range(firm.start.year + 1, firm.end.year + 1), firm.stock_dividends, replace=False)
        dates = [pd.offsets.BDay().rollforward(pd.Timestamp(year, month, 12)) for year in sorted(years)]
        own = months.permno == firm.permno
        months.loc[own, "shares"] = (months.shares[own] * ratio ** np.searchsorted(dates, months.date[own])).round(-3)
        splits.append(pd.DataFrame({"permno": firm.permno, "date": dates, "ratio": ratio}))
    return replace(market, months=months, splits=pd.concat(splits, ignore_index=True))


def _with_gaps_in_counts(market, rng):
    firms = market.firms.assign(gap=rng.integers(90, 280, len(market.firms))).set_index("permno")
    days_in = (market.months.date - market.months.permno.map(firms.uncounted_from)).dt.days
    is_uncounted = days_in.between(0, market.months.permno.map(firms.gap))
    return replace(market, months=market.months[~is_uncounted].reset_index(drop=True))
