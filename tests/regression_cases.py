"""Small warehouses for regression tests, held in memory."""

import tomllib

import numpy as np
import pandas as pd
import pyarrow as pa

from cf_resources.regressions.estimator import estimate_table
from cf_resources.regressions.reader import Reader
from cf_resources.settings.regressions import Declaration, RegressionSettings

QUARTERS = pd.date_range("1990-03-31", "2019-12-31", freq="QE")


def reader_of(**frames):
    tables = {name: pa.Table.from_pandas(frame, preserve_index=False) for name, frame in frames.items()}
    return Reader(tables.get, RegressionSettings().market_sources)


def estimated(toml, table_id="mine", **frames):
    declaration = Declaration.model_validate(tomllib.loads(toml))
    return estimate_table(table_id, declaration, reader_of(**frames), RegressionSettings())


def components(mu, dates=QUARTERS, model="baseline"):
    return pd.DataFrame({"date": dates, "scope": "market", "model": model, "mu": mu})


def economy(seed=0):
    """GDP grows by half of last quarter's mu. The real-time record starts late, and reads mu with noise."""
    rng = np.random.default_rng(seed)
    mu = rng.normal(0.06, 0.03, len(QUARTERS))
    growth = 0.5 * np.roll(mu, 1) + rng.normal(0, 0.005, len(mu))
    return {
        "components": components(mu),
        "components_realtime": components(mu + rng.normal(0, 0.02, len(mu)))[20:],
        "series": pd.DataFrame({"name": "gdp", "date": QUARTERS, "value": np.exp(growth.cumsum())}),
    }


def dividends(seed=0):
    """A market whose twelve months' dividends follow a random walk."""
    months = pd.date_range("1989-01-31", "2019-12-31", freq="ME")
    level = np.exp(np.random.default_rng(seed).normal(0.005, 0.01, len(months)).cumsum())
    return {"market_monthly": pd.DataFrame({"source": "crsp", "date": months, "dividends_12m": level})}
