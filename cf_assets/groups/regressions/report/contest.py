"""The out-of-sample contest."""

import pandas as pd

from cf_assets.readings import has_rows
from cf_assets.report import charts
from cf_assets.report.blocks import Chart, Comparison, Notice, Section, Text
from cf_resources.regressions.estimator import causes_of
from cf_resources.storage.database import Connection

ORDER = 26

_TITLE = "Out-of-sample contest"
_TARGETS = {"dividends": "Dividends", "gdp": "GDP", "consumption": "Consumption"}
_MODELS = {
    "mu": "Real-time μ",
    "historical_mean": "Historical mean",
    "recent_mean": "Mean since μ began",
    "autoregression": "Autoregression",
    "dividend_price": "Dividend-price ratio",
    "van_binsbergen_koijen": "Van Binsbergen-Koijen",
    "gmr": "GMR",
    "kelly_pruitt": "Kelly-Pruitt",
}
_ENTRANTS = _MODELS | {f"{model}_direct": f"{name}, as it is" for model, name in _MODELS.items()}


def build(warehouse: Connection) -> Section | None:
    if not has_rows(warehouse, "forecast_contest"):
        return None
    rows = warehouse.sql("FROM forecast_contest").df()
    scores = rows.dropna(subset="r2")
    missing = [Notice("\n".join(causes))] if (causes := causes_of(rows.missing)) else []
    if scores.empty:
        return Section(_TITLE, missing)
    ours = scores[scores.model == "mu"]
    summary = Text(
        "At each quarter's end, every forecaster predicts growth over the next quarter and year from what had been "
        "published by then, though as last revised. Real-time μ has the smaller squared error in "
        f"{(ours.r2 > 0).sum()} of {len(ours)} comparisons. They rest on {ours.n_forecasts.min()} to "
        f"{ours.n_forecasts.max()} forecasts, made from {ours.first_date.min():%B %Y} to {ours.last_date.max():%B %Y}."
    )
    against_rivals = _scores(
        "Real-time μ against each rival",
        ours.set_index("benchmark"),
        "Out-of-sample R² is positive where μ wins. A Clark-West p-value under 0.05 says that μ holds information "
        "which the rival lacks; that can be so even where μ loses.",
    )
    against_mean = _scores(
        "Each forecaster against the historical mean",
        scores[scores.benchmark == "historical_mean"].set_index("model"),
        "Each predictor enters through a regression on its own past, or as it is. What the mean since μ began gains "
        "or loses here is owed to the period, and not to μ.",
    )
    return Section(_TITLE, [summary, against_rivals, against_mean, *missing, *_running_scores(warehouse)])


def _scores(title: str, scores: pd.DataFrame, note: str) -> Comparison:
    columns = [(target, horizon) for target in _TARGETS for horizon in ("quarter", "year")]
    groups = []
    for model in filter(scores.index.__contains__, _ENTRANTS):
        cells = scores.loc[[model]].set_index(["target", "horizon"]).reindex(columns)
        r2 = ["" if pd.isna(value) else f"{value:+.1%}".replace("-", "−") for value in cells.r2]
        p_values = ["" if pd.isna(value) else f"{value:.2f}" for value in cells.p_value]
        groups.append((_ENTRANTS[model], [("R²", r2), ("p", p_values)]))
    return Comparison(title, [(_TARGETS[target], f"next {horizon}") for target, horizon in columns], groups, note)


def _running_scores(warehouse: Connection) -> list[Chart]:
    gains = warehouse.sql("""
        SELECT target, rival.model, date,
            1e4 * sum((rival.outcome - rival.forecast) ^ 2 - (mu.outcome - mu.forecast) ^ 2)
                OVER (PARTITION BY target, rival.model ORDER BY date) AS gain
        FROM contest_forecasts AS mu JOIN contest_forecasts AS rival USING (target, horizon, date)
        WHERE mu.model = 'mu' AND horizon = 'year' AND mu.outcome NOT NULL ORDER BY date
    """).df()
    rivals = [model for model in _MODELS if model != "mu"]
    colours = dict(zip(rivals, (charts.INK, *charts.PALETTE), strict=True))
    panels = [
        (name, [charts.line(r.date, r.gain, _MODELS[model], colours[model]) for model, r in lines if model in colours])
        for target, name in _TARGETS.items()
        if (lines := list(gains[gains.target == target].groupby("model")))
    ]
    note = (
        "A rival's squared errors less those of μ, summed over the year-ahead forecasts, in squared percentage points. "
        "A line rises while μ is winning; one steep step means that a single episode decided the contest."
    )
    return [Chart("When μ gained and lost", charts.figure(*panels), note)] if panels else []
