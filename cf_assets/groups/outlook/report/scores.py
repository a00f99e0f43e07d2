"""How the forecasts fared, beside the same as last time."""

import numpy as np
import pandas as pd

from cf_models.outlook import HORIZONS

_BINS = (0, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.85, 1)
# A token dividend that rises twentyfold would outweigh all other errors.
_LARGEST_CHANGE = 1
_FEWEST_IN_A_BIN = 20
_EXACT_WITHIN = 0.00005  # dollars: the same to a hundredth of a cent


def outlook_scores(scored: pd.DataFrame) -> pd.DataFrame:
    """`scored` are the rows of dividend_outlook that have an outcome. Both errors are of the same months."""
    scored = scored.assign(month=12 * scored.date.dt.year + scored.date.dt.month)
    known = scored.assign(month=scored.month + scored.horizon.map(HORIZONS).astype(int), last=scored.outcome)
    rows = scored.merge(known[["scope", "horizon", "month", "last"]])
    measures = {
        "Error": (rows.outcome - rows.growth) ** 2,
        "Same as last time": (rows.outcome - rows["last"]) ** 2,
        "In the band": rows.outcome.between(rows.p05, rows.p95),
    }
    groups = pd.DataFrame(measures).groupby([rows.scope, rows.horizon])
    return (groups.mean() ** [0.5, 0.5, 1]).assign(Months=groups.size()).reset_index()


def amount_scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    actual = forecasts.actual_change.clip(upper=_LARGEST_CHANGE)
    said = {"Likeliest amount": forecasts.change, "Expected amount": forecasts.expected_change, "Same as last time": 0}
    errors = pd.DataFrame({name: (actual - change).abs() for name, change in said.items()})
    scores = {
        "Within 0.5%": (errors < 0.005).mean(),
        "Mean error": errors.mean(),
        "Root mean square error": np.sqrt((errors**2).mean()),
    }
    # Forecasts stored by an earlier release have no amounts.
    if "last_amount" in forecasts and forecasts.last_amount.notna().all():
        misses = pd.DataFrame({name: forecasts.actual_change - change for name, change in said.items()})
        is_exact = misses.abs().mul(forecasts.last_amount, axis=0) < _EXACT_WITHIN
        scores = {"Exact": is_exact.mean(), "Exact, of raises": is_exact[forecasts.outcome == "raise"].mean()} | scores
    return pd.DataFrame(scores).reset_index(names="Forecast")


def date_scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    paid = forecasts.dropna(subset="actual_ex_date")
    said = {"Outlook": paid.ex_date, "Same gap as last time": paid.same_gap_date}
    errors = pd.DataFrame({name: (paid.actual_ex_date - date).dt.days.abs() for name, date in said.items()})
    scores = {
        "On the day": (errors == 0).mean(),
        "Within 3 days": (errors <= 3).mean(),
        "Mean error, days": errors.mean(),
    }
    return pd.DataFrame(scores).reset_index(names="Forecast")


def reliability(chance: pd.Series, happened: pd.Series) -> pd.DataFrame:
    """For each band of chances, their mean and how often the event came."""
    rows = pd.DataFrame({"said": chance, "came": happened}).groupby(pd.cut(chance, _BINS), observed=True)
    return rows.mean()[rows.size() >= _FEWEST_IN_A_BIN]


def brier_skill(chance: pd.Series, happened: pd.Series) -> float:
    """The share of squared error saved on always saying the sample's own frequency."""
    return float(1 - ((happened - chance) ** 2).mean() / happened.var(ddof=0))
