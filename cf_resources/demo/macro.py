"""The demo's market returns and macro series, tied to its true mean by known loadings.

docs/regressions.md lists the planted effects and the planted nulls.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from cf_resources.demo.market import Market

RETURN_LOADING = 4.0  # of the day's return on the change in the true mean
VOLATILITY_LOADING = -25.0  # of the day's log variance on that change
FUTURES_LOADING = 6.0  # of a dividend future's return on that change
GDP_LOADING = 0.14  # of a quarter's growth on the true mean at its start
CONSUMPTION_LOADING = 0.12

_FIRST_DAY = pd.Timestamp("1925-12-01")
_USUAL_GROWTH = 0.06
_TRADING_DAYS = 252


@dataclass(frozen=True)
class Macro:
    # Each day since 1925: true_mu, news, variance, jump, trend, valuation, price, dividend, risk_free
    days: pd.DataFrame
    # Each month, by its last calendar day: true_mu, trend, valuation, price, dividend, risk_free, inflation
    months: pd.DataFrame
    # The first day of the announcements, before which no daily series is published
    first_day: pd.Timestamp


def ar1(rng: np.random.Generator, shape: int | tuple[int, int], persistence: float, sd: float) -> np.ndarray:
    """A process of mean zero and long-run standard deviation `sd`, along the first axis."""
    return lfilter([sd * np.sqrt(1 - persistence**2)], [1, -persistence], rng.standard_normal(shape), axis=0)


def simulate_macro(market: Market) -> Macro:
    rng = market.rng("macro")
    truth = market.truth[market.truth.scope == "market"].set_index("date").true_mu
    mu = _with_history(truth, rng)
    count, news = len(mu), mu.diff().fillna(0).to_numpy()
    variance = 0.007**2 * np.exp(lfilter([VOLATILITY_LOADING], [1, -0.98], news) + ar1(rng, count, 0.98, 0.55))
    jump = (rng.random(count) < 0.02) * rng.normal(0, 0.02, count)
    # Every other move in prices dies away over years, so the dividend-price ratio forecasts returns.
    valuation = lfilter([1], [1, -(0.85 ** (1 / _TRADING_DAYS))], np.sqrt(variance) * rng.standard_normal(count) + jump)
    trend = mu.cumsum() / _TRADING_DAYS
    days = pd.DataFrame(
        {
            "true_mu": mu,
            "news": news,
            "variance": variance,
            "jump": jump,
            "trend": trend,
            "valuation": valuation,
            "price": np.exp(trend + RETURN_LOADING * (mu - _USUAL_GROWTH) + valuation),
        }
    )
    month_of = days.index + pd.offsets.MonthEnd(0)
    months = days.groupby(month_of)[["true_mu", "trend", "valuation", "price"]].last()
    expected_inflation = 0.0025 + ar1(rng, len(months), 0.98, 0.001)
    months["dividend"] = _dividends(months, rng)
    months["risk_free"] = np.maximum(expected_inflation + 0.0008 + ar1(rng, len(months), 0.95, 0.0007), 0)
    months["inflation"] = expected_inflation + rng.normal(0, 0.002, len(months))
    sessions = days.groupby(month_of).price.transform("size").to_numpy()
    for name in ("dividend", "risk_free"):
        days[name] = months[name].reindex(month_of).to_numpy() / sessions
    return Macro(days, months, truth.index[0])


def _with_history(truth: pd.Series, rng: np.random.Generator) -> pd.Series:
    """The true mean, after decades of a like process that ends where it starts."""
    calendar = pd.date_range(_FIRST_DAY, truth.index[0], inclusive="left")
    earlier = calendar[calendar.day_of_week < 5]
    rates = _USUAL_GROWTH + ar1(rng, len(earlier) + _TRADING_DAYS - 1, 0.998, 0.045)
    mu = np.convolve(rates, np.full(_TRADING_DAYS, 1 / _TRADING_DAYS), "valid")
    mu += (truth.iloc[0] - mu[-1]) * 0.995 ** np.arange(len(mu))[::-1]
    return pd.concat([pd.Series(mu, earlier), truth])


def _dividends(months: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """A month's dividend exceeds that of a year before by last month's true mean, give or take passing noise."""
    growth = months.true_mu.shift(fill_value=_USUAL_GROWTH).to_numpy(copy=True)
    growth[:12] = months.trend.iloc[:12]
    level = pd.Series(growth).groupby(np.arange(len(growth)) % 12).cumsum().to_numpy()
    return 0.035 / 12 * np.exp(level + rng.normal(0, 0.03, len(level)))


def daily_series(macro: Macro, rng: np.random.Generator) -> pd.DataFrame:
    days = macro.days.loc[macro.first_day :]
    count, gap = len(days), days.true_mu - _USUAL_GROWTH
    series = {
        "vix": 125 * np.sqrt(_TRADING_DAYS * days.variance) * np.exp(rng.normal(0, 0.03, count)),
        "realized_variance": days.variance * np.exp(rng.normal(-0.045, 0.3, count)) + days.jump**2,
        "policy_uncertainty": 100 * np.exp(-3 * gap + ar1(rng, count, 0.7, 0.3)),
        "ads": 10 * gap + ar1(rng, count, 0.95, 0.2),
        "liquidity_noise": 2.5 * np.exp(rng.normal(0, 0.2, count)),
        "daily_inflation": rng.normal(1e-4, 3e-4, count),
    }
    for year in (2020, 2021):
        price = 58 * np.exp((FUTURES_LOADING * days.news + rng.normal(0, 0.003, count)).loc[str(year - 2) :].cumsum())
        series[f"dividend_futures_{year}"] = price.loc[: f"{year}-12-17"]
    return pd.DataFrame(series)


def quarterly_series(macro: Macro, rng: np.random.Generator) -> pd.DataFrame:
    """Indexed by each quarter's first day, from 1947."""
    quarters = macro.months.resample("QS").agg({"true_mu": "last", "inflation": "sum"})
    gap = (quarters.true_mu.shift() - _USUAL_GROWTH).loc["1947":]
    spending = np.exp((0.013 + CONSUMPTION_LOADING * gap + rng.normal(0, 0.005, len(gap))).cumsum())
    return pd.DataFrame(
        {
            "gdp": 250 * np.exp((0.014 + GDP_LOADING * gap + rng.normal(0, 0.007, len(gap))).cumsum()),
            "consumption_nondurables": 55 * spending,
            "consumption_services": 95 * spending,
            "consumption_prices": 12 * np.exp(quarters.inflation.loc["1947":].cumsum()),
        }
    )
