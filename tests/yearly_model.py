"""A user's own record: a model whose parameters are estimated once a year."""

from unittest.mock import patch

import dagster as dg
import pandas as pd

from cf_assets.fitting.realtime import RealtimeModel, realtime_asset
from cf_assets.history.instance import open_instance
from cf_assets.runtime import tables
from cf_assets.runtime.resource import WorkspaceResource
from cf_models.components import Sampling, fit_components
from cf_models.components.filter import filter_components
from cf_models.forecasts import daily_noise, forecast_growth
from cf_resources.storage.home import Home


def estimate(history, settings, seed):
    sampling = Sampling(seed=seed, warmup=200, min_sweeps=200, max_sweeps=200, threads=1)
    fit = fit_components(history.log_growth, sampling=sampling)
    return pd.DataFrame(fit.draws[0, ::25], columns=list(fit.parameters.parameter))


def filtered(days, draws, seed):
    return filter_components(days.log_growth, draws, particles=32, seed=seed)


def forecast(history, rows, draws):
    noise = daily_noise(history.log_growth.to_numpy())
    made = forecast_growth(rows.mu.to_numpy(), rows.mu_sd.to_numpy(), draws, 63, *noise)
    return made.assign(date=rows.index, horizon="quarter")


def record_yearly(home, as_of):
    """On a home whose index is built. Returns the run's id."""
    with patch.object(tables, "SPECS", {}):
        asset = realtime_asset(RealtimeModel("yearly", 1, "announced", estimate, filtered, forecast))
    config = {"resources": {"workspace": {"config": {"home": str(home), "as_of": as_of}}}}
    with open_instance(Home(home)) as instance:
        return dg.materialize([asset], config, instance, {"workspace": WorkspaceResource()}).run_id
