"""When a firm's next payments will be declared, go ex and be paid."""

import numpy as np

from cf_models.outlook.panel import YEAR, Panel, month_numbers

_WEEKS = 364
_LONGEST_LEAD = 120


def year_before(panel: Panel, rows: np.ndarray, ahead: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The latest payment at the same point of the year as the one `ahead` payments on, and the years between them.

    It may lie before the firm's run of payments, and is then no payment of that run.
    """
    years = -(-ahead // panel.frequency[rows])
    return rows + ahead - years * panel.frequency[rows], years


def known_twin(panel: Panel, rows: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """That payment, or the first of the run."""
    return np.maximum(year_before(panel, rows, ahead)[0], panel.run_start[rows])


def ex_dates(panel: Panel, rows: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """On the anniversary and in its month, by weekday or by date as the firm does; failing that, by its rhythm."""
    frequency, start = panel.frequency[rows], panel.run_start[rows]
    twin, years = year_before(panel, rows, ahead)
    by_rhythm = panel.due[rows] + ahead * YEAR / frequency
    last = panel.due[np.maximum(twin, start)]
    first_session, last_session = panel.sessions_around(month_numbers(last) + 12 * years)
    by_anniversary = np.clip(
        last + years * np.where(panel.keeps_weekday[rows], _WEEKS, YEAR),
        panel.sessions.take(first_session, mode="clip"),
        panel.sessions.take(last_session - 1, mode="clip"),
    )
    is_sound = (twin >= start) & (np.abs(by_anniversary - by_rhythm) < 0.45 * YEAR / frequency)
    return nearest_session(panel, np.where(is_sound, by_anniversary, by_rhythm))


def leads(panel: Panel, rows: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """Days from the declaration to the ex-date, as a year before. Four declared at once each have their own."""
    then, last = (panel.due[each] - panel.known[each] for each in (known_twin(panel, rows, ahead), rows))
    return np.where(then > 0, then, np.clip(last, 0, _LONGEST_LEAD))


def nearest_session(panel: Panel, days: np.ndarray) -> np.ndarray:
    after = np.searchsorted(panel.sessions, days)
    later, earlier = (panel.sessions.take(at, mode="clip") for at in (after, after - 1))
    return np.where(later - days <= days - earlier, later, earlier)
