"""The amounts that a board would declare: on the firm's own grid, and in its own steps.

After each payment there are a dozen candidates for the firm's next raise. A logistic regression, learned from the
panel's past, gives each its chance of being the very amount, and the best one is taken.
"""

import numpy as np

from cf_models.outlook.habits import Features, Habits
from cf_models.outlook.learning import Prior, learn
from cf_models.outlook.panel import Panel, month_numbers

_CENT, _NICKEL, _FINEST_GRID = 0.01, 0.05, 0.0001
# More decimals than a source states, and too few to keep a float's residue.
_DECIMALS = 10
_PAST_RAISES = 4

# The means are those that the S&P 500 sample teaches up to 2011.
_PRIOR = Prior(
    {"constant": (-1.1, 0.5), "grid_share": (0.7, 0.3), "distance": (-0.6, 0.3), "is_smaller_step": (-0.1, 0.3)}
    | {"is_same_step": (0.5, 0.5), "is_same_percent": (0.6, 0.5), "percent_habit": (0.4, 0.3)}
    | {"is_nickel": (0.4, 0.3), "nickel_habit": (0.8, 0.5)}
)


class Amounts:
    """Amounts are before any split, as the panel's are. Divided by a split `factor`, they are what a board states."""

    def __init__(self, habits: Habits) -> None:
        self._panel = panel = habits.panel
        self._usual_rise, stated = habits.usual_rise, panel.rows.stated_amount.to_numpy()
        # The product of the splits that lie behind each amount as it was stated.
        self.factor = panel.cash / stated
        self._stated = stated * (panel.amount / panel.cash)
        self._last_raise = panel.latest(panel.is_new_high)
        self._step = panel.amount * (1 - 1 / panel.ratio)
        self._month = month_numbers(panel.known) - month_numbers(panel.known.min())

        raised = np.flatnonzero((panel.rise > 0) & panel.in_sample)
        candidates, _, features = self._candidates(raised - 1, self.factor[raised])
        is_new = np.diff(candidates, axis=1, prepend=0) > _FINEST_GRID / 2
        x = np.stack([features[term][is_new] for term in _PRIOR.terms], axis=1, dtype=np.float32)
        came = _is_same(candidates, self._stated[raised, None])[is_new].astype(float)
        month = self._month[raised].repeat(is_new.sum(axis=1))
        self._coefficients = learn(_PRIOR, x, came, month, self._month.max() + 1)

    def after_raises(self, rows: np.ndarray, n_raises: np.ndarray, factor: np.ndarray) -> np.ndarray:
        """The likeliest amount after one or more raises from each row. Further raises repeat the first one's step."""
        candidates, grid, features = self._candidates(rows, factor)
        slopes = self._coefficients[self._month[rows]].T[..., None]
        odds = sum(slope * features[term] for term, slope in zip(_PRIOR.terms, slopes, strict=True))
        first = candidates[np.arange(len(rows)), np.argmax(odds, axis=1)]
        step = np.maximum(_rounded(first - self._panel.amount[rows] / factor, grid), grid)
        # A twelfth of a cent has no end, and boards stop at four decimals.
        return _rounded(first + (n_raises - 1) * step, np.minimum(grid, _FINEST_GRID)) * factor

    def _candidates(self, rows: np.ndarray, factor: np.ndarray) -> tuple[np.ndarray, np.ndarray, Features]:
        """By row and candidate, in rising order and with repeats; each row's grid; and what speaks for each."""
        panel, usual = self._panel, self._usual_rise[rows, None]
        last = (panel.amount[rows] / factor)[:, None]
        raises, is_own = self._past_raises(rows)
        steps, rises = self._step[raises] / factor[:, None] * is_own, panel.rise[raises] * is_own
        grid = _grid(np.c_[self._stated[rows], self._stated[raises[:, :2]]], last, panel.frequency[rows, None])

        same_step, same_percent, typical = last + steps[:, :1], last * (1 + rises[:, :1]), last * (1 + usual)
        near = np.c_[last + steps, same_percent, typical + grid * [-1, 0, 1], same_step + grid * [-1, 1]]
        candidates = np.c_[_rounded(near, grid), _rounded(typical, np.array([_CENT, _NICKEL]))]
        candidates = np.sort(np.maximum(candidates, _rounded(last, grid) + grid), axis=1)

        step, is_nickel = candidates - last, _is_on(candidates, _NICKEL)
        is_same_percent = _is_same(candidates, _rounded(same_percent, grid))
        kept_percent = (np.abs(np.diff(rises)) < 0.1 * rises[:, 1:]) & ~_is_same(steps[:, :-1], steps[:, 1:])
        features = {
            "constant": np.ones(candidates.shape, bool),
            # A step of many points on the grid has many rivals.
            "grid_share": np.log(np.minimum(grid / step, 1)),
            "distance": np.abs(np.log(step / last / usual)),
            "is_smaller_step": candidates < same_step - _FINEST_GRID / 2,
            "is_same_step": _is_same(candidates, same_step),
            "is_same_percent": is_same_percent,
            "percent_habit": is_same_percent * (kept_percent @ 0.6 ** np.arange(_PAST_RAISES - 1))[:, None],
            "is_nickel": is_nickel,
            "nickel_habit": is_nickel * _is_on(self._stated[raises], _NICKEL).mean(axis=1, keepdims=True),
        }
        return candidates, grid[:, 0], features

    def _past_raises(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's last raises, latest first, and whether there was one. The row itself stands in if not."""
        found = [self._last_raise[rows]]
        for _ in range(_PAST_RAISES - 1):
            found.append(self._last_raise[np.maximum(found[-1] - 1, 0)])
        raises = np.stack(found, axis=1)
        is_own = raises >= self._panel.first[rows, None]
        return np.where(is_own, raises, rows[:, None]), is_own


def without_extra(panel: Panel, rows: np.ndarray) -> np.ndarray:
    """Each row's amount, or the commonest of its last four if lower: the base under a variable payer's extra."""
    recent = panel.amount[np.maximum(rows[:, None] - np.arange(4), panel.run_start[rows, None])]
    times = np.isclose(recent[:, :, None], recent[:, None]).sum(axis=2)
    return np.minimum(recent[:, 0], recent[np.arange(len(rows)), times.argmax(axis=1)])


def per_share(amounts: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """From before any split to a later share, without the residue of that division."""
    return np.round(amounts / factor, _DECIMALS)


def _is_same(amounts: np.ndarray, others: np.ndarray) -> np.ndarray:
    """To a hundredth of a cent."""
    return np.abs(amounts - others) < _FINEST_GRID / 2


def _grid(stated: np.ndarray, last: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """The coarsest unit that fits all of a row's stated amounts, and is no more than its last.

    Amounts that were adjusted for a later split may fit none. They get four decimals, or three digits if that is finer.
    """
    grid = np.minimum(_FINEST_GRID, 10 ** np.floor(np.log10(last) - 2))
    for unit in (0.0005, 0.001, _CENT / frequency, _CENT / 4, _CENT / 2, _CENT):
        fits = _is_on(stated, unit).all(axis=1, keepdims=True) & (unit < last + _FINEST_GRID / 2)
        grid = np.where(fits, np.maximum(unit, grid), grid)
    return grid


def _rounded(amounts: np.ndarray, grid: np.ndarray | float) -> np.ndarray:
    """A half goes up, whatever its residue."""
    return np.floor(amounts / grid + 0.500001) * grid


def _is_on(amounts: np.ndarray, grid: np.ndarray | float) -> np.ndarray:
    return _is_same(amounts, _rounded(amounts, grid))
