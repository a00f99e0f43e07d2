"""The out-of-sample contest."""

from collections.abc import Iterator

import pandas as pd

from cf_assets.report import charts
from cf_assets.report.blocks import Block, Chart, Comparison, Notice, Section, Text
from cf_assets.report.built import have_rows
from cf_assets.report.estimates import SOURCES
from cf_resources.regressions.contest import BENCHMARKS, HORIZONS, PUBLISHED_DIVIDENDS
from cf_resources.regressions.estimator import causes_of
from cf_resources.regressions.results import FORECAST_CONTEST
from cf_resources.storage.database import Connection

ORDER = 26
VIEW = "outlook"

_TITLE = "Out-of-sample contest"
_TARGETS = {"dividends": "Dividends", "gdp": "GDP", "consumption": "Consumption"}
_MODELS = {
    "outlook": "Outlook",
    "headline": "Headline",
    "mu": "Payers' μ",
    "autoregression": "Autoregression",
    "historical_mean": "Historical mean",
    "recent_mean": "Mean since μ began",
    "dividend_price": "Dividend-price ratio",
    "van_binsbergen_koijen": "Van Binsbergen-Koijen",
    "gmr": "Long memory (GMR)",
    "kelly_pruitt": "Kelly-Pruitt",
}
_ENTRANTS = {
    model + suffix: name + use
    for model, name in _MODELS.items()
    for suffix, use in (("_direct", ", as it is"), ("", ""))
}
_DRAWN = {
    "outlook": charts.RED,
    "headline_direct": charts.BLUE,
    "headline": charts.TEAL,
    "mu_direct": charts.ORANGE,
    "mu": charts.BROWN,
    "autoregression": charts.INK,
}
_PANELS = (("dividends", "quarter"), *((target, "year") for target in _TARGETS))
_HOW_TO_READ = (
    "R² is the share of the benchmark's squared error that a forecaster removes, and is negative for a loss. A win has "
    "two p-values. The first is the share of placebos, noise as persistent as the forecaster, that score as well: a "
    "small one says that the forecaster is not noise. The second asks whether its margin over the benchmark is more "
    "than the luck of a few dates, which a short history can seldom show. Neither allows for the number of cells."
)


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "forecast_contest"):
        return None
    rows = warehouse.sql("FROM forecast_contest").df().reindex(columns=FORECAST_CONTEST.column_names)
    scores = rows.dropna(subset="r2")
    missing = [Notice("\n".join(causes))] if (causes := causes_of(rows.missing)) else []
    if scores.empty:
        return Section(_TITLE, missing)
    if scores.margin_p_value.isna().all():
        stale = "The stored scores are an earlier version's, whose p-values flatter. Materialize forecast_contest."
        return Section(_TITLE, [Notice(stale)])
    return Section(_TITLE, [*_summary(scores), *_tables(scores), *missing, *_running_scores(warehouse)])


def _summary(scores: pd.DataFrame) -> Iterator[Block]:
    said = (
        "At each quarter's end, every forecaster predicts growth over the next quarter and year from what had been "
        f"published by then, though as last revised. The scores rest on {scores.n_forecasts.min()} to "
        f"{scores.n_forecasts.max()} forecasts, made from {scores.first_date.min():%B %Y} to "
        f"{scores.last_date.max():%B %Y}. The headline and the outlook were designed after the crisis of 2020, and a "
        "list of suspensions may have been compiled in hindsight, which favours them on backfilled dates."
    )
    for series in scores.dividend_series.dropna().unique():
        said += (
            " Dividends are the S&P 500's over twelve months, as published (d12 in Goyal's workbook)."
            if series == PUBLISHED_DIVIDENDS
            else f" Dividends are twelve months' as implied by the returns of {SOURCES[series]}, since the home lacks "
            "the S&P 500's published ones for these dates (d12 in Goyal's workbook)."
        )
    yield Text(said)
    yield Text(_HOW_TO_READ)


def _tables(scores: pd.DataFrame) -> Iterator[Comparison]:
    mean, autoregression = (scores[scores.benchmark == name].set_index("model") for name in BENCHMARKS)
    yield _scores(
        "Each forecaster against the historical mean",
        mean,
        "A predictor enters through a regression on its own past, or as it is. What the mean since μ began gains or "
        "loses here is owed to the period alone.",
    )
    yield _scores(
        "Each forecaster against the autoregression",
        autoregression,
        "The autoregression carries the latest published growth forward. Where growth persists, it is the harder test.",
    )
    yield _scores(
        "The payers' μ against the other rivals",
        scores[~scores.benchmark.isin(BENCHMARKS)].set_index("benchmark"),
        "A win over a rival that itself loses to the historical mean says little.",
    )


def _scores(title: str, scores: pd.DataFrame, note: str) -> Comparison:
    columns = [(target, horizon) for target in _TARGETS for horizon in HORIZONS]
    found = {(row.Index, row.target, row.horizon): row for row in scores.itertuples()}
    groups = []
    for model in filter(scores.index.__contains__, _ENTRANTS):
        cells = [found.get((model, *column)) for column in columns]
        r2 = [f"{cell.r2:+.1%}".replace("-", "−") if cell else "" for cell in cells]
        p_values = [f"{c.p_value:.3f}, {c.margin_p_value:.2f}" if c and c.r2 > 0 else "" for c in cells]
        groups.append((_ENTRANTS[model], [("R²", r2), *([("p: noise, margin", p_values)] if any(p_values) else [])]))
    return Comparison(title, [(_TARGETS[target], f"next {horizon}") for target, horizon in columns], groups, note)


def _running_scores(warehouse: Connection) -> list[Chart]:
    if not have_rows(warehouse, "contest_forecasts"):
        return []
    gains = warehouse.sql(f"""
        SELECT target, horizon, own.model, date,
            1e4 * sum((mean.outcome - mean.forecast) ^ 2 - (own.outcome - own.forecast) ^ 2)
                OVER (PARTITION BY target, horizon, own.model ORDER BY date) AS gain
        FROM contest_forecasts AS own JOIN contest_forecasts AS mean USING (target, horizon, date)
        WHERE mean.model = 'historical_mean' AND own.outcome NOT NULL AND own.model IN {tuple(_DRAWN)} ORDER BY date
    """).df()
    lines = dict(list(gains.groupby(["target", "horizon", "model"])))
    panels = []
    for target, horizon in _PANELS:
        found = {model: lines[target, horizon, model] for model in _DRAWN if (target, horizon, model) in lines}
        if traces := [charts.line(r.date, r.gain, _ENTRANTS[model], _DRAWN[model]) for model, r in found.items()]:
            panels.append((f"{_TARGETS[target]}, next {horizon}", traces))
    note = (
        "The historical mean's squared errors less the forecaster's, summed by the date of the forecast, in squared "
        "percentage points. A line rises while it is winning; one steep step means that a single episode decided it."
    )
    return [Chart("When each gained and lost", charts.figure(*panels), note)] if panels else []
