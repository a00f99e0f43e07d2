"""The 90% band of any weighted sum of security_payments, by period.

One firm's dividend mostly stays, sometimes rises a little and seldom falls a lot, which no bell curve describes. So the
payments not yet declared are simulated. Each security has a seed of its own: the same rows give the same band, whatever
else the home holds.
"""

from collections.abc import Iterator
from zlib import crc32

import numpy as np
import pandas as pd
from scipy.special import ndtri

from cf_models.outlook.panel import day_numbers
from cf_models.outlook.scopes import LOSS_SHOCK, RAISE_SHOCK

FORECAST = ("expected", "overdue")
_PATHS = 2000
# The common shock of each path, evenly over its normal distribution. A high one is a bad time.
_SHOCK = ndtri((np.arange(_PATHS) + 0.5) / _PATHS)
# The log deviation of a raise around the firm's expected one.
_RAISE_SPREAD = 0.6
# The share of forecast dates that slip, and their mean slip in days, set by how often they crossed a month's end.
_SLIPS = {"pay_date": (0.11, 8.0), "ex_date": (0.35, 4.5)}
# The chance of a special that nobody foresaw beside a regular payment; its median multiple of that, and log deviation.
_SPECIAL_CHANCE, _SPECIAL_MULTIPLE, _SPECIAL_SPREAD = 0.0033, 3.8, 1.2
_TINY = 1e-9
_TERMS = ["expected_amount", "chance", "spread", "p_raise", "p_cut", "p_stop", "gain", "loss"]


def calendar_periods(first: pd.Timestamp, last: pd.Timestamp, *units: str) -> pd.DataFrame:
    """The months (M), quarters (Q) or years (Y) from that of `first` to that of `last`, as `bands` takes them."""
    spans = [span for unit in units for span in pd.period_range(first, last, freq=unit)]
    return pd.DataFrame(
        {
            "period": [str(span) for span in spans],
            "first_day": [span.start_time for span in spans],
            "last_day": [span.end_time.normalize() for span in spans],
        }
    )


def bands(
    payments: pd.DataFrame, weights: np.ndarray | pd.Series, periods: pd.DataFrame, by: str, specials: bool = False
) -> pd.DataFrame:
    """`periods` with the `expected`, `p05` and `p95` of weight times amount, summed by the date column `by`.

    `payments` are rows of security_payments, with one of the `weights` for each, which may be negative. Pass every row
    that is not yet declared, since a change carries over to later payments. Periods run from `first_day` to `last_day`,
    both included, and may overlap. With `specials`, the band leaves room for one-off specials not yet declared.
    """
    values = np.asarray(weights, float) * payments.expected_amount.to_numpy(float)
    expected = totals(payments[by], values, periods)
    known = totals(payments[by], values * ~payments.status.isin(FORECAST).to_numpy(), periods)
    paths = sum((each for _, each in simulated(payments, weights, periods, by)), known_paths(known))
    p05, p95 = percentiles(expected, paths if specials else paths[:, :1])
    return periods.assign(expected=expected, p05=p05, p95=p95)


def totals(dates: pd.Series, values: np.ndarray | pd.Series, periods: pd.DataFrame) -> np.ndarray:
    """For each period, the sum of the values dated in it."""
    days, values = day_numbers(dates), np.asarray(values, float)
    spans = zip(day_numbers(periods.first_day), day_numbers(periods.last_day), strict=True)
    return np.array([values[(first <= days) & (days <= last)].sum() for first, last in spans])


def known_paths(known: np.ndarray) -> np.ndarray:
    """Sums that are the same on every path, in the shape that `simulated` gives."""
    return np.tile(known[..., None, None], (2, _PATHS))


def percentiles(expected: np.ndarray, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The wider of the bands without and with specials, so that its low end never counts on one.

    It is stretched to hold the mean, which a rare cut can pull outside.
    """
    low, high = np.quantile(paths, [0.05, 0.95], axis=-1)
    return np.minimum(low.min(axis=-1), expected), np.maximum(high.max(axis=-1), expected)


def simulated(
    payments: pd.DataFrame, weights: np.ndarray | pd.Series, periods: pd.DataFrame, by: str
) -> Iterator[tuple[str, np.ndarray]]:
    """Each security with the weighted sum of its regular payments not yet declared, and again with that of its extras.

    A sum is by period, then without and with unforeseen specials, then by path.
    """
    rows = payments.assign(weight=np.asarray(weights, float))
    rows = rows[rows.status.isin(FORECAST) & (rows.weight != 0)]
    # Two lines of one security, as a long and a short one, share its fate.
    key = ["security_id", "kind", "ex_date"]
    rows = rows.assign(weight=rows.groupby(key).weight.transform("sum")).drop_duplicates(key).sort_values(key)
    first, after = day_numbers(periods.first_day), day_numbers(periods.last_day) + 1
    edges = np.union1d(first, after)
    starts, ends = np.searchsorted(edges, first), np.searchsorted(edges, after)
    terms, weight = rows[_TERMS].to_numpy(float), rows.weight.to_numpy()
    days, today, path = day_numbers(rows[by]), day_numbers(rows.date), np.arange(_PATHS)
    for (security, kind), own in rows.groupby(["security_id", "kind"]).indices.items():
        # Each draws apart, so that a row added at the end changes no earlier one.
        for_amounts, for_dates, for_specials = np.random.default_rng(crc32(f"{security} {kind}".encode())).spawn(3)
        cash = weight[own, None] * _amounts(terms[own], for_amounts)
        with_specials = cash * (1 + (kind == "regular") * _specials(len(own), for_specials))
        slipped = _dates(days[own, None], today[own, None], *_SLIPS[by], for_dates)
        places = (np.searchsorted(edges, slipped, side="right") * _PATHS + path).ravel()
        size = (len(edges) + 1) * _PATHS
        sums = [np.bincount(places, each.ravel(), size).reshape(-1, _PATHS) for each in (cash, with_specials)]
        running = np.stack(sums, axis=1).cumsum(axis=0)
        yield security, running[ends] - running[starts]


def _amounts(terms: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """By payment and path, one security's regular dividends, or its extras."""
    expected, chance, spread, p_raise, p_cut, p_stop, gain, loss = terms.T[..., None]
    # A firm that drops one extra tends to drop the rest, and a good year lifts them all.
    luck, fortune = random.random(_PATHS), random.standard_normal(_PATHS)
    event, depth, size = random.random((len(terms), 3, _PATHS)).transpose(1, 0, 2)
    normal = ndtri(np.maximum(size, _TINY))
    # What is all but lost already, as a missed payment, is no likelier to be lost in a crisis.
    stress = np.where(p_stop + p_cut < 0.5, _lognormal(LOSS_SHOCK, _SHOCK), 1)
    mean_cut = np.clip((loss - p_stop) / np.maximum(p_cut, _TINY), _TINY, 1)
    rise = gain / np.maximum(p_raise, _TINY) * _lognormal(RAISE_SHOCK, -_SHOCK) * _lognormal(_RAISE_SPREAD, normal)
    # A cut follows a beta distribution with that mean.
    steps = np.select(
        [event < p_stop * stress, event < (p_stop + p_cut) * stress, event > 1 - p_raise],
        [0, 1 - depth ** (1 / mean_cut - 1), 1 + rise],
        1,
    )
    unchanged = expected / np.maximum(chance * np.cumprod(1 + gain - loss, axis=0), _TINY)
    return unchanged * np.cumprod(steps, axis=0) * (luck < chance) * _lognormal(spread, (fortune + normal) / np.sqrt(2))


def _specials(n_payments: int, random: np.random.Generator) -> np.ndarray:
    """By payment and path, an unforeseen special as a multiple of the payment; nearly always zero."""
    draws = random.random((n_payments, _PATHS)) / _SPECIAL_CHANCE
    multiples = np.zeros(draws.shape)
    multiples[draws < 1] = _SPECIAL_MULTIPLE * np.exp(_SPECIAL_SPREAD * ndtri(draws[draws < 1]))
    return multiples


def _dates(days: np.ndarray, today: np.ndarray, share: float, mean: float, random: np.random.Generator) -> np.ndarray:
    """By payment and path. What is still to come cannot slip into the past."""
    draws = random.uniform(-1, 1, (len(days), _PATHS))
    slips = np.sign(draws) * np.ceil(mean * np.log(np.maximum(share / np.maximum(np.abs(draws), _TINY), 1)))
    return np.maximum(days + slips.astype(np.int64), np.minimum(days, today + 1))


def _lognormal(deviation: np.ndarray | float, normal: np.ndarray) -> np.ndarray:
    """With a mean of one."""
    return np.exp(deviation * normal - deviation**2 / 2)
