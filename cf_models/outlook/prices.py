"""What a firm's share price says of its dividend on a day, from that day's close and the month ends before it."""

import numpy as np
import pandas as pd

from cf_models.outlook.habits import Features
from cf_models.outlook.panel import YEAR, Panel, day_numbers, last_days, month_numbers

_FAR = 10**6
_STALE_AFTER = 45
_YIELD_MONTHS = 60
# A short history is filled out with this many months of an ordinary stock's volatility.
_USUAL_VOLATILITY, _USUAL_MONTHS = 0.07, 2
_NO_CLOSES = pd.DataFrame(columns=["security_id", "date", "base_price", "spun_off"])


class Prices:
    """`closes` are the rows of usable_prices. Every price here is in logs, with splits and spin-offs taken out."""

    def __init__(self, panel: Panel, closes: pd.DataFrame | None, last_day: int) -> None:
        self.panel, closes = panel, _NO_CLOSES if closes is None else closes
        firm = panel.securities.get_indexer(closes.security_id)
        keys = (firm * _FAR + day_numbers(closes.date) + _FAR // 2)[firm >= 0]
        order = np.argsort(keys)
        # The first entry is no firm's, and answers for a day before all closes.
        self._keys = np.r_[-_FAR, keys[order]]
        price, spun_off = (
            np.r_[0, np.log(closes[name].to_numpy(float)[firm >= 0][order])] for name in ("base_price", "spun_off")
        )
        self._price = price + spun_off
        # A spin-off takes its share of the dividend with it, until the board says otherwise.
        declared = self._latest(panel.firm, panel.known)
        is_own = self._keys[declared] // _FAR == panel.firm
        self._rate = np.log(panel.amount * panel.frequency) + np.where(is_own, spun_off[declared], 0)

        self._first_month = int(month_numbers(panel.known.min())) - 13
        ends = last_days(np.arange(self._first_month, int(month_numbers(last_day)) + 1))
        firms = np.arange(len(panel.securities))
        self._ends = self.on(firms[:, None], ends).T
        grid, rows = pd.DataFrame(self._ends), panel.known_by(firms[:, None], ends).T
        is_paying = (rows >= 0) & (ends[:, None] < panel.due[rows] + 2 * YEAR / panel.frequency[rows])
        yields = (self._rate[rows] - grid).where(is_paying)
        self._usual_yield = yields.rolling(_YIELD_MONTHS, min_periods=1).median().to_numpy()
        self._high = grid.rolling(12, min_periods=1).max().to_numpy()
        squares = grid.diff() ** 2
        self._squares = squares.fillna(0).rolling(11, min_periods=1).sum().to_numpy()
        self._n_squares = squares.notna().rolling(11, min_periods=1).sum().to_numpy()

    def on(self, firm: np.ndarray, day: np.ndarray) -> np.ndarray:
        """The latest close, or NaN if there is no recent one."""
        at = self._latest(firm, day)
        return np.where(firm * _FAR + day + _FAR // 2 - self._keys[at] <= _STALE_AFTER, self._price[at], np.nan)

    def _latest(self, firm: np.ndarray, day: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._keys, firm * _FAR + day + _FAR // 2, side="right") - 1

    def facts(self, rows: np.ndarray, day: np.ndarray) -> Features:
        """For the dividends in `rows`. All but the volatility are in logs, and all are NaN with no recent close."""
        firm, before = self.panel.firm[rows], month_numbers(day) - self._first_month - 1
        price, progress = self.on(firm, day), self.panel.progress(day)

        def change(since: np.ndarray) -> np.ndarray:
            return np.where(np.isnan(since), 0 * price, price - since)

        earlier, later = self._ends[before - 3, firm], self._ends[before - 2, firm]
        quarter_ago = np.where(np.isnan(earlier), later, earlier + progress * (later - earlier))
        dividend_yield, usual_yield = self._rate[rows] - price, self._usual_yield[before, firm]
        squares = self._squares[before, firm] + change(self._ends[before, firm]) ** 2
        months = self._n_squares[before, firm] + progress
        return {
            "yield": dividend_yield,
            "usual_yield": np.where(np.isnan(usual_yield), dividend_yield, usual_yield),
            "fall": np.minimum(change(self._high[before, firm]), 0),
            "quarter_return": change(quarter_ago),
            "volatility": np.sqrt(12 * (squares + _USUAL_MONTHS * _USUAL_VOLATILITY**2) / (months + _USUAL_MONTHS)),
        }
