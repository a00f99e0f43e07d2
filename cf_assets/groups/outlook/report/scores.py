"""How the forecasts fared, beside the same as last time."""

import numpy as np
import pandas as pd

from cf_assets.report import charts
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


def reliability_traces(bins: pd.DataFrame) -> list[charts.Trace]:
    ends = [0, bins.max(axis=None)]
    return [
        charts.line(ends, ends, "Perfect", charts.GREY, 1, "dot"),
        charts.dots(bins.said, bins.came, "How often it came", charts.BLUE, 8),
    ]


def risk_scores(scored: pd.DataFrame) -> pd.DataFrame:
    """`scored` are rows of cut_risk with their outcomes. The rival ranks by yield, with unpriced firms last."""
    rows = [{"Ranked by": "The chance", **_ranking_scores(scored, scored.p_cut)}]
    rows[0]["Squared error removed"] = brier_skill(scored.p_cut, scored.was_cut)
    if scored.dividend_yield.notna().any():
        rows.append({"Ranked by": "The yield alone", **_ranking_scores(scored, scored.dividend_yield.fillna(0))})
    return pd.DataFrame(rows)


def _ranking_scores(scored: pd.DataFrame, said: pd.Series) -> dict[str, object]:
    ranks, by_date = said.groupby(scored.date).rank(), scored.was_cut.groupby(scored.date)
    n, cuts = by_date.size(), by_date.sum()
    areas = ((ranks * scored.was_cut).groupby(scored.date).sum() - cuts * (cuts + 1) / 2) / (cuts * (n - cuts))
    return {
        "Area under the curve": areas[cuts.between(1, n - 1)].mean(),
        "Cuts in the riskiest tenth": (ranks > 0.9 * scored.date.map(n))[scored.was_cut].mean(),
    }
