"""The baseline model's point-in-time record and forecasts."""

import numpy as np
import pandas as pd

from cf_assets.fitting.dividend_models import covariates_of, priors_of
from cf_assets.fitting.realtime import RealtimeModel, realtime_asset
from cf_resources.settings import Settings

_DRAWS = 64
_SWEEPS = 300


def _estimate(history: pd.DataFrame, settings: Settings, seed: int) -> pd.DataFrame:
    """A short run: the filter needs a few dozen draws, not the hundreds behind a published table."""
    from cf_models.components import Sampling, fit_components

    sampling = Sampling(seed=seed, warmup=_SWEEPS, min_sweeps=_SWEEPS, max_sweeps=_SWEEPS, threads=1)
    fit = fit_components(history.log_growth, covariates_of(history), priors=priors_of(settings), sampling=sampling)
    pooled = fit.draws.reshape(-1, fit.draws.shape[-1])
    spread = (np.arange(1, _DRAWS + 1) * len(pooled)) // _DRAWS - 1
    return pd.DataFrame(pooled[spread], columns=list(fit.parameters.parameter))


def _filter(days: pd.DataFrame, draws: pd.DataFrame, seed: int) -> pd.DataFrame:
    from cf_models.components.filter import filter_components

    return filter_components(days.log_growth, draws, covariates_of(days), particles=64, seed=seed)


def _forecast(history: pd.DataFrame, filtered: pd.DataFrame, draws: pd.DataFrame) -> pd.DataFrame:
    from cf_models.forecasts import HORIZONS, daily_noise, forecast_growth

    noise, observed = daily_noise(history.log_growth.to_numpy())
    return pd.concat(
        forecast_growth(filtered.mu.to_numpy(), filtered.mu_sd.to_numpy(), draws, days, noise, observed).assign(
            date=filtered.index, horizon=horizon
        )
        for horizon, days in HORIZONS.items()
    )


record_baseline = realtime_asset(
    RealtimeModel("baseline", version=1, variant="announced", estimate=_estimate, filter=_filter, forecast=_forecast),
    code=["cf_models.components", "cf_models.forecasts"],
    group="components",
)
