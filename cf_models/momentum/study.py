"""Both dividend models for every portfolio in one sample: estimates, moments, prices and premia."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cf_models.errors import ModelError
from cf_models.momentum.fit import DIVIDEND_PRIORS, ConsumptionFit, Sampling, fit_consumption, fit_dividends
from cf_models.momentum.moments import compare_moments
from cf_models.momentum.pricing import Economy, long_run_discount, value

MODELS = ("base", "two_factor")
_QUARTERS_A_YEAR = 4


@dataclass(frozen=True)
class Options:
    time_preference: float  # a year
    risk_aversion: float
    leverage_prior_sd: float
    sampling: Sampling
    seed: int


def study(consumption_growth: pd.Series, portfolios: pd.DataFrame, options: Options) -> dict[str, pd.DataFrame]:
    """Frames named parameters, moments, premia and states, each with portfolio_set, portfolio and model.

    `consumption_growth` has every quarter, by its last day. `portfolios` has portfolio_set, portfolio, date,
    log_growth and excess_return.
    """
    consumption = fit_consumption(consumption_growth.to_numpy(), options.sampling, _rng(options, "consumption"))
    found = defaultdict(list)
    found["parameters"].append(
        consumption.parameters.assign(portfolio_set="economy", portfolio="consumption", model="consumption")
    )
    for (portfolio_set, portfolio), rows in portfolios.groupby(["portfolio_set", "portfolio"]):
        quarters = rows.set_index("date").reindex(consumption_growth.index)
        for model in MODELS:
            rng = _rng(options, f"{portfolio_set} {portfolio} {model}")
            try:
                frames = _one_model(quarters, consumption, model, options, rng)
            except ModelError as error:
                raise ModelError(f"Portfolio {portfolio} of {portfolio_set}: {error}") from None
            for name, frame in frames.items():
                found[name].append(frame.assign(portfolio_set=portfolio_set, portfolio=portfolio, model=model))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in found.items()}


def _rng(options: Options, purpose: str) -> np.random.Generator:
    """A stream for each fit, so that adding a portfolio changes no other's results."""
    return np.random.default_rng([options.seed, *purpose.encode()])


def _one_model(
    quarters: pd.DataFrame, consumption: ConsumptionFit, model: str, options: Options, rng: np.random.Generator
) -> Mapping[str, pd.DataFrame]:
    growth, priors = quarters.log_growth.to_numpy(), DIVIDEND_PRIORS._replace(leverage=options.leverage_prior_sd)
    fit = fit_dividends(growth, consumption, model, options.sampling, rng, priors)
    estimates, span = consumption.medians | fit.medians, ~np.isnan(fit.state)
    economy = Economy.from_estimates(estimates, options.time_preference / _QUARTERS_A_YEAR, options.risk_aversion)
    x, y, dates = consumption.state[span], fit.state[span], quarters.index[span]
    valuation = value(economy, x, y)
    ratio = np.where(np.isfinite(valuation.price_dividend), valuation.price_dividend / _QUARTERS_A_YEAR, np.nan)
    premia = {
        "first_date": dates[0],
        "last_date": dates[-1],
        "n_quarters": quarters.log_growth.count(),
        "excess_return": quarters.excess_return[span].mean(),
        "risk_premium": valuation.risk_premium.mean(),
        "price_dividend": ratio.mean(),
        "long_run_discount": long_run_discount(economy),
    }
    # The states behind a quarter's growth are those at the end of the quarter before.
    states = {"date": dates - pd.offsets.QuarterEnd(), "x": x, "y": y, "risk_premium": valuation.risk_premium}
    return {
        "parameters": fit.parameters,
        "moments": compare_moments(growth[span], estimates, rng),
        "premia": pd.DataFrame([premia]),
        "states": pd.DataFrame(states | {"price_dividend": ratio}),
    }
