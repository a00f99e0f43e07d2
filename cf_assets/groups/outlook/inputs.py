"""From stored tables to the panel of payers, and from its amounts back to today's shares."""

import numpy as np
import pandas as pd

from cf_assets.fitting.record import Past
from cf_models.outlook.amounts import per_share
from cf_models.outlook.chances import Chances
from cf_models.outlook.panel import Panel, day_numbers
from cf_models.outlook.splits import split_factors
from cf_resources.calendar import trading_days
from cf_resources.errors import Unavailable
from cf_resources.tables.industries import INDUSTRIES


def learned_panel(past: Past) -> tuple[Chances, np.ndarray]:
    """What the payers' past has taught, and the trading days that are complete."""
    payments, states = (past.build.read(name) for name in ("regular_dividends", "payer_states"))
    if payments.empty or (days := past.trading_days(payments.known_on.min())).empty:
        raise Unavailable("The outlook needs over a year of regular dividends.")
    sessions = trading_days(past.calendar.date.min().year, past.calendar.date.max().year + 3)
    panel, closes = Panel(payments, states, INDUSTRIES, sessions), past.build.read("usable_prices")
    return Chances(panel, int(day_numbers(days)[-1]), closes), day_numbers(days)


def per_share_on(day: pd.Timestamp, payments: pd.DataFrame, splits: pd.DataFrame) -> pd.DataFrame:
    factor = payments.security_id.map(split_factors(day, splits)).astype(float).fillna(1).to_numpy()
    amount = per_share(payments.amount.to_numpy(), factor)
    # A declared amount is also the expected one, to the last digit.
    return payments.assign(amount=amount, expected_amount=per_share(payments.expected_amount.to_numpy(), factor))
