"""Whether a forecaster's score could be chance. Every series has a row for every period.

There are two questions. Would noise have scored as well, as it does against a poor benchmark? And is the margin over
the benchmark more than the luck of a few dates?
"""

import numpy as np
import pandas as pd

from cf_models.regressions.contest import recursive_lines

PLACEBOS = 999


def placebos(signal: pd.Series, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """A column for each series of noise that is as persistent as `signal`, on the dates that it has.

    Each has the signal's own cycles with their phases drawn at random, which keeps every autocorrelation. A fitted
    autoregression would not, and is too easy to beat for a signal with one large swing.
    """
    values = signal.dropna()
    cycles = np.fft.rfft((values - values.mean()).to_numpy())
    phases = np.exp(2j * np.pi * rng.random((count, len(cycles))))
    return pd.DataFrame(np.fft.irfft(cycles * phases, len(values)).T, values.index)


def regression_placebo_p_value(
    outcome: pd.Series, predictor: pd.Series, dates: pd.Index, known_after: int, fewest: int, rng: np.random.Generator
) -> float:
    """The share of placebos that forecast `dates` as well as `predictor`, each through the same regressions."""
    span = predictor.loc[predictor.first_valid_index() : predictor.last_valid_index()]
    entrants = np.column_stack([span, placebos(span, PLACEBOS, rng).reindex(span.index)])
    forecasts = recursive_lines(outcome[span.index].to_numpy(), entrants, known_after, fewest)
    return _share_as_good(outcome[dates].to_numpy(), forecasts[span.index.get_indexer(dates)])


def direct_placebo_p_value(outcome: pd.Series, forecast: pd.Series, dates: pd.Index, rng: np.random.Generator) -> float:
    """The same for a forecast that is used as it is.

    Each placebo gets its mean and spread over `dates`, so a level that happens to suit the period earns nothing.
    """
    own = forecast[dates].to_numpy()
    if not np.ptp(own):
        return 1.0
    noise = placebos(forecast, PLACEBOS, rng).loc[dates].to_numpy()
    alike = own.mean() + own.std() * (noise - noise.mean(axis=0)) / noise.std(axis=0)
    return _share_as_good(outcome[dates].to_numpy(), np.column_stack([own, alike]))


def equal_accuracy_p_value(outcome: pd.Series, forecast: pd.Series, benchmark: pd.Series) -> float:
    """Diebold and Mariano's one-sided test that the forecast's squared error is no smaller than the benchmark's.

    The variance comes from the few slowest cosines of the gain, and Student's t has as many degrees of freedom. That
    holds its size on a few dozen overlapping outcomes, where Newey-West errors and the normal curve do not.
    """
    from scipy.fft import dct
    from scipy.special import stdtr

    gain = ((outcome - benchmark) ** 2 - (outcome - forecast) ** 2).dropna().to_numpy()
    cosines = max(2, int(0.4 * len(gain) ** (2 / 3)))
    level, *waves = dct(gain, norm="ortho")[: cosines + 1]
    spread = np.sqrt(np.mean(np.square(waves)))
    return float(stdtr(cosines, -level / spread)) if spread > 0 else float(level <= 0)


def _share_as_good(outcome: np.ndarray, forecasts: np.ndarray) -> float:
    """Of the columns, those that do no worse than the first. It counts itself, so the share is never zero."""
    errors = ((outcome[:, None] - forecasts) ** 2).sum(axis=0)
    return float(1 - (errors > errors[0]).mean())
