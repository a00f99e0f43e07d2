"""One firm's growth: each of a year's payments to come, paired with the same payment a year before.

Twelve calendar months hold three or five of a quarterly payer's ex-dates whenever one crosses a month's end. That
evens out over a market, but is a quarter of one firm's dividends. So a firm's year is counted in payments.
"""

import numpy as np
import pandas as pd

from cf_models.outlook.panel import YEAR, Panel, day_numbers

# A base that is less than this share of what is expected was a token, and growth from it says nothing.
_TOKEN_SHARE = 0.2
_REASONS = ("suspended", "new_payer", "resumed", "missing_payment", "irregular", "token_base")
# How far a payment may lie from its pair's anniversary: in periods between payments, and in days.
_DRIFT_PERIODS, _DRIFT_DAYS = 0.6, 75


class Pairs:
    """By firm and place in the year. `rows` are the firms' latest declared payments, `listed` those yet to go ex."""

    def __init__(self, panel: Panel, rows: np.ndarray, day: int, listed: pd.DataFrame) -> None:
        self._day, self._frequency, self._shares = day, panel.frequency[rows], panel.shares[rows]
        frequency, self._place = self._frequency[:, None], np.arange(self._frequency.max(initial=1))
        securities = panel.securities[panel.firm[rows]]

        def to_come(values: np.ndarray) -> np.ndarray:
            wide = pd.Series(values, [listed.security_id, listed.payment - 1], dtype=float).unstack()
            return wide.reindex(index=securities, columns=self._place).to_numpy(dtype=float)

        self._amounts, self._ex_dates = to_come(listed.expected_amount.to_numpy()), to_come(day_numbers(listed.ex_date))
        self._is_suspended = securities.isin(listed.security_id[listed.status == "suspended"])

        not_yet_ex = panel.between(panel.running(np.ones(len(panel.index))), rows, day, panel.due[rows].clip(min=day))
        oldest = rows - not_yet_ex.astype(np.int64) - self._frequency + 1
        before, in_year = np.clip(oldest[:, None] + self._place, 0, rows[:, None]), self._place < frequency
        self._paid = panel.amount[before] * in_year

        drift = np.abs(self._ex_dates - panel.due[before] - YEAR)
        is_paired = drift <= np.minimum(_DRIFT_PERIODS * YEAR / frequency, _DRIFT_DAYS)
        self._faults = {
            "new_payer": oldest < panel.first_whole[rows],
            "resumed": oldest < panel.run_start[rows],
            "missing_payment": (in_year & panel.is_filled[before]).any(axis=1),
            "irregular": (in_year & ~is_paired).any(axis=1),
        }

    def growth(self, months_on: int) -> dict[str, np.ndarray]:
        """The last year's payments, and the same with those up to the horizon in place of their pairs."""
        frequency = self._frequency[:, None]
        is_due = np.where(
            frequency * months_on % 12 == 0,
            self._place < frequency * months_on // 12,
            (self._place < frequency) & (self._ex_dates <= self._day + months_on * YEAR / 12),
        )
        base, expected = self._paid.sum(axis=1), np.where(is_due, self._amounts, self._paid).sum(axis=1)
        faults = self._faults | {"token_base": ~((base >= _TOKEN_SHARE * expected) & (expected > 0))}
        has_fault = np.any(list(faults.values()), axis=0)
        faults["suspended"] = self._is_suspended & has_fault
        reason = np.select([faults[name] for name in _REASONS], _REASONS, "")
        base, expected = (np.where(has_fault, np.nan, each) for each in (base, expected))
        return {
            "growth": np.log(expected / base),
            "reason": np.where(has_fault, reason.astype(object), np.array(None)),
            "n_payments": self._frequency,
            "paired_dividends": base * self._shares,
            "paired_expected_dividends": expected * self._shares,
        }
