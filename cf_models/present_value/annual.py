"""A market's months as calendar years, with dividends reinvested at the bill rate."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from cf_models.samples import Years, covered_samples


def annual_market(months: pd.DataFrame) -> pd.DataFrame:
    """price_dividend, dividend_growth and return, all in logs, for each year that has them."""
    year = months.index + pd.offsets.YearEnd(0)
    bills = np.log1p(months.risk_free)
    interest_to_come = bills.groupby(year).transform("sum") - bills.groupby(year).cumsum()
    dividends = (months.dividend * np.exp(interest_to_come)).groupby(year).sum(min_count=12)
    dividends, price = dividends.where(dividends > 0), months.price.reindex(dividends.index)
    years = {
        "dividend_growth": np.log(dividends).diff(),
        "price_dividend": np.log(price / dividends),
        "return": np.log((price + dividends) / price.shift()),
    }
    return pd.DataFrame(years).dropna()


def with_year_before(years: pd.DataFrame, sample: Years) -> pd.DataFrame:
    """The sample, after the year on which its likelihood is conditioned."""
    return Years(sample.first - 1, sample.last).of(years)


def fittable_samples(wanted: Iterable[str], years: pd.DataFrame) -> list[Years]:
    return covered_samples(wanted, years.index[np.isin(years.index.year - 1, years.index.year)])


def linearization(price_dividend: np.ndarray) -> tuple[float, float]:
    """kappa and rho in: return = kappa + rho × ratio − last year's ratio + dividend growth."""
    mean = price_dividend.mean()
    rho = 1 / (1 + np.exp(-mean))
    return np.log1p(np.exp(mean)) - rho * mean, rho
