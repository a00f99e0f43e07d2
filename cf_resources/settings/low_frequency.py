"""Settings for the monthly and annual models."""

import re
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field

from cf_resources.settings.section import Section


def _checked_sample(text: str) -> str:
    years = re.fullmatch(r"(\d{4})-(\d{4})?", text)
    if text != "full" and (years is None or (years[2] or "9999") <= years[1]):
        raise ValueError(f'{text!r} is no sample: write "1946-2007", "1946-" or "full"')
    return text


Sample = Annotated[str, AfterValidator(_checked_sample)]
Lags = Annotated[int, Field(ge=1, le=12)]
Source = Literal["crsp", "french", "goyal_welch", "shiller", "demo"]


class MarketModel(Section):
    # The markets to fit, where the inputs have them. The report and the slower simulations use the first.
    sources: list[Source] = Field(default=list(get_args(Source)), min_length=1)


class CampbellSettings(MarketModel):
    # Each is "1927-1988", "1927-" or "full".
    samples: list[Sample] = Field(default=["1927-1988", "1927-1951", "1952-1988", "full"], min_length=1)
    # Each is relative_bill_rate, term_spread, default_spread, a column of market_monthly or a monthly series.
    predictors: list[str] = Field(default=["dividend_price", "relative_bill_rate"], min_length=1)
    # Lags of the monthly real-return VARs. One lag is always fitted.
    monthly_lags: list[Lags] = [1, 6]
    # Lags of the quarterly real-return VARs.
    quarterly_lags: list[Lags] = [4]
    # Lags of the monthly excess-return VARs.
    excess_lags: list[Lags] = [1, 4]
    # The monthly discount coefficient.
    rho: float = Field(default=0.9962, gt=0.9, lt=1)
    # The Chow test splits after this year, or at the midpoint of a sample that has under a fifth on one side of it.
    break_year: int = 1951
    # Runs of each Monte Carlo design.
    replications: int = Field(default=1000, ge=10)


class PresentValueSettings(MarketModel):
    # Each is "1946-2007", "1946-" or "full". The bootstrap uses the first that the data cover.
    samples: list[Sample] = Field(default=["1946-2007", "full"], min_length=1)
    # Random starting points of each fit. ARFIMA gets a third more.
    starts: int = Field(default=12, ge=3)
    # Lags kept of the ARFIMA processes' moving averages.
    truncation: int = Field(default=1000, ge=200, le=100_000)
    # The first year fitted for the out-of-sample forecasts, as in the papers. Data that start later are used whole.
    training_start: int = 1946
    # Years fitted before the first out-of-sample forecast.
    training_years: int = Field(default=40, ge=30)
    # The estimators of fractional order use the number of years to this power as their count of frequencies.
    bandwidth_power: float = Field(default=0.65, ge=0.5, le=0.8)
    # Bootstrap samples for the likelihood ratio. Each refits both models.
    replications: int = Field(default=199, ge=9)
    # Bootstrap samples for the estimators of fractional order.
    order_replications: int = Field(default=5000, ge=9)


class KellyPruittSettings(MarketModel):
    # Each is "1930-2010", "1930-" or "full": the years in which the forecast twelve months end.
    samples: list[Sample] = Field(default=["1930-2010", "full"], min_length=1)
    # French's datasets. Each that is among the inputs is scored, and the first of them gives the stored forecasts.
    portfolios: list[str] = Field(default=["25_portfolios_5x5", "6_portfolios_2x3"], min_length=1)
    # Years of outcomes seen before the first out-of-sample forecast.
    training_years: int = Field(default=25, ge=10)
    # Scale each portfolio's ratio to unit variance, over the months that are fitted.
    standardize: bool = False


class LowFrequencyTables(Section):
    """Each field is a top-level table of cashflow.toml."""

    campbell: CampbellSettings = CampbellSettings()
    present_value: PresentValueSettings = PresentValueSettings()
    kelly_pruitt: KellyPruittSettings = KellyPruittSettings()
