"""Which payers cut: where the annual rate stood twelve months after a day."""

import numpy as np

from cf_models.outlook.panel import YEAR, Panel, day_numbers, last_days, month_numbers, standing_suspensions
from cf_models.outlook.prices import Prices

# A fifth. A cut from 50 to 40 cents counts, whatever the rounding.
DEEP_CUT = 0.2 - 1e-6
_NEVER = 10**6
# Days past a missed payment after which a silent firm exits, as in sql/outlook/payer_states.sql.
_LAPSES_AFTER = 200


def month_ends(panel: Panel, last_day: int) -> np.ndarray:
    """Each month's last trading day, from the first dividend up to `last_day`."""
    ends = panel.sessions[:-1][np.diff(month_numbers(panel.sessions)) > 0]
    return ends[(ends >= panel.known.min()) & (ends <= last_day)]


def payers_on(panel: Panel, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each firm that is paying on one of the sorted `days`: the row of its latest dividend, and that day."""
    spells = np.flatnonzero(~panel.spells.is_suspended)
    first, end = (np.searchsorted(days, edge[spells]) for edge in (panel.spells.start, panel.spells.end))
    counts = end - first
    places = np.arange(counts.sum()) + np.repeat(end - counts.cumsum(), counts)
    return np.repeat(panel.spells.row[spells], counts), days[places]


def rates_a_year_on(prices: Prices, rows: np.ndarray, day: np.ndarray, known_by: np.ndarray | int) -> np.ndarray:
    """The annual rate at the end of the twelfth month on, over that of each row. NaN for a firm that left before.

    Silence shows a stop only months later. Once it has, the stop is dated by the first payment that was missed.
    """
    panel, spells, then = prices.panel, prices.panel.spells, last_days(month_numbers(day) + 12)
    missed_on = panel.due + int(YEAR) // panel.frequency
    # By row: whether it was the firm's last dividend for now, from when, and when that showed.
    is_stop, ended_on, shown_on = np.zeros(len(missed_on), bool), missed_on.copy(), np.full(len(missed_on), _NEVER)

    exits = panel.states[panel.states.event == "exit"]
    left_on = day_numbers(exits.date)
    last = panel.known_by(panel.securities.get_indexer(exits.security_id), left_on)
    shown_on[last] = left_on
    # A silent firm whose stock still trades has stopped. With no price it may have been bought.
    is_stop[last] = (left_on >= missed_on[last] + _LAPSES_AFTER) & np.isfinite(prices.on(panel.firm[last], left_on))

    standing, known = standing_suspensions(panel, _NEVER)
    last, start = spells.row[standing], spells.start[standing]
    is_stop[last], shown_on[last] = True, known
    ended_on[last] = np.where(spells.is_inferred[standing], np.minimum(start, missed_on[last]), start)

    later = panel.known_by(panel.firm[rows], then)
    growth = panel.running(np.log(panel.ratio))
    has_ended = (ended_on[later] <= then) & (shown_on[later] <= known_by)
    return np.where(has_ended, np.where(is_stop[later], 0, np.nan), np.exp(growth[later] - growth[rows]))
