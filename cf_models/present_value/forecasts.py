"""Each model's forecasts of next year's dividend growth and return."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from cf_models.errors import ModelError
from cf_models.present_value.fit import Fit, Search, fit_models, observed_series

# A year's fit starts from the year before's. Fresh starts join in this often, in case a better peak has emerged.
_YEARS_BETWEEN_SEARCHES = 10
_FRESH_STARTS = 3


def in_sample(fits: Mapping[str, Fit], years: pd.DataFrame) -> pd.DataFrame:
    """model, target, date, forecast, historical_mean, actual and known_on.

    The states are filtered from the years up to each date, and the parameters come from them all.
    """
    expected = {model: fit.expectations().set_axis(years.index) for model, fit in fits.items()}
    means = years.assign(**years[1:].mean())
    return _tidy(expected, means, years).assign(known_on=years.index[-1])


def out_of_sample(years: pd.DataFrame, training_years: int, search: Search) -> pd.DataFrame:
    """The same columns, with everything estimated anew from the years up to each date."""
    if len(years) <= training_years:
        raise ModelError(
            f"There are {max(len(years) - 1, 0)} years, and the first forecast needs {training_years}. "
            "`present_value.training_start` and `training_years` set the two."
        )
    observed = observed_series(years)
    fits: dict[str, Fit] = {}
    latest: dict[str, list[pd.Series]] = {"ar1": [], "arfima": []}
    for step, known in enumerate(range(training_years + 1, len(years) + 1)):
        starts = 0 if step % _YEARS_BETWEEN_SEARCHES else _FRESH_STARTS if step else search.starts
        fits = fit_models(observed[:known], replace(search, starts=starts), fits)
        for model, fit in fits.items():
            latest[model].append(fit.expectations().iloc[-1])
    expected = {model: pd.DataFrame(rows).set_axis(years.index[training_years:]) for model, rows in latest.items()}
    return _tidy(expected, years[1:].expanding().mean(), years).assign(known_on=lambda rows: rows.date)


def _tidy(expected: Mapping[str, pd.DataFrame], means: pd.DataFrame, years: pd.DataFrame) -> pd.DataFrame:
    parts = {
        (model, target): values.to_frame("forecast").assign(
            historical_mean=means[target], actual=years[target].shift(-1)
        )
        for model, frame in expected.items()
        for target, values in frame.items()
    }
    return pd.concat(parts, names=["model", "target", "date"]).reset_index()
