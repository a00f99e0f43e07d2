"""The out-of-sample contest: at each quarter's end, every forecaster uses only what had been published."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cf_models.regressions.contest import clark_west, out_of_sample_r2, recursive_forecasts
from cf_models.regressions.estimation import FEWEST_ROWS
from cf_models.regressions.periods import period_ends
from cf_models.regressions.significance import (
    direct_placebo_p_value,
    equal_accuracy_p_value,
    regression_placebo_p_value,
)
from cf_resources.errors import Unavailable
from cf_resources.regressions.declarations import built_in_variables
from cf_resources.regressions.reader import REALTIME, Reader
from cf_resources.regressions.results import CONTEST_FORECASTS, FORECAST_CONTEST

# The variable that holds a quarter's growth, and how many quarter ends pass before it is published.
TARGETS = {"dividends": ("dividend_growth", 0), "gdp": ("gdp_growth", 1), "consumption": ("consumption_growth", 1)}
HORIZONS = {"quarter": 1, "year": 4}
PREDICTORS = {
    "mu": "mu",
    "headline": "headline",
    "dividend_price": "dividend_price",
    "van_binsbergen_koijen": "g_vbk",
    "gmr": "g_gmr",
    "kelly_pruitt": "g_kp",
}
# Every forecaster is scored against these.
BENCHMARKS = ("historical_mean", "autoregression")
PUBLISHED_DIVIDENDS = "sp500_d12"
_PUBLISHED_GROWTH = "sp500_dividend_growth"
# Goyal's earlier figures are Cowles's, from before S&P's index.
_PUBLISHED_FROM = pd.Timestamp("1926-01-01")
_OUTLOOKS = {horizon: f"outlook_{horizon}" for horizon in HORIZONS}
VARIABLES = (*(name for name, _ in TARGETS.values()), _PUBLISHED_GROWTH, *PREDICTORS.values(), *_OUTLOOKS.values())
_DECEMBER_MODELS = ("van_binsbergen_koijen", "gmr")
_RIVALS = (*BENCHMARKS, "recent_mean", "dividend_price", *_DECEMBER_MODELS, "kelly_pruitt")
# These estimate a year's dividend growth themselves, so for that target each also enters with no regression.
_DIRECT = tuple(f"{model}_direct" for model in PREDICTORS if model != "dividend_price")


def run_contest(reader: Reader, training_quarters: int, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of `forecast_contest` and `contest_forecasts`."""
    scores: list[dict[str, Any]] = []
    made = []
    for target in TARGETS:
        for horizon in HORIZONS:
            race = Race(reader, target, horizon, training_quarters, seed)
            key = {"target": target, "horizon": horizon, "dividend_series": race.dividend_series}
            pairs = [(model, rival) for rival in BENCHMARKS for model in race.models if model != rival]
            pairs += [("mu", rival) for rival in _RIVALS if rival not in BENCHMARKS]
            scores += [key | {"model": a, "benchmark": b} | race.score(a, b) for a, b in pairs]
            made += [frame.assign(**key, model=model) for model in race.models if len(frame := race.record(model))]
    forecasts = pd.concat(made) if made else pd.DataFrame(columns=CONTEST_FORECASTS.column_names)
    return pd.DataFrame(scores, columns=FORECAST_CONTEST.column_names), forecasts


@dataclass(frozen=True)
class Entry:
    """A forecaster's forecasts, and the predictor if they come from a regression on one."""

    forecast: pd.Series
    predictor: pd.Series | None = None


@dataclass
class Race:
    """One target over one horizon. All but `score` and `record` raise Unavailable for what the home lacks."""

    reader: Reader
    target: str
    horizon: str
    training_quarters: int
    seed: int = 0

    def __post_init__(self) -> None:
        self.models = ["mu", "headline", *_RIVALS, *(("outlook", *_DIRECT) if self.target == "dividends" else ())]
        self._quarters = HORIZONS[self.horizon]
        self._known_after = self._quarters + TARGETS[self.target][1]
        self._entries: dict[str, Entry] = {}

    @cached_property
    def dividend_series(self) -> str | None:
        """The published dividends, unless they end too soon for a score and those from returns may not."""
        if self.target != "dividends":
            return None
        rebuilt = TARGETS[self.target][0]
        # A year's outcome is four quarters late for training, and four for scoring.
        enough = self.training_quarters + FEWEST_ROWS + 2 * HORIZONS["year"]
        if self._quarters_beside_mu(_PUBLISHED_GROWTH) >= max(1, min(enough, self._quarters_beside_mu(rebuilt))):
            return PUBLISHED_DIVIDENDS
        return self.reader.market_source(built_in_variables()[rebuilt])

    @cached_property
    def outcome(self) -> pd.Series:
        return self._growth().rolling(self._quarters).sum().shift(-self._quarters)

    def entry(self, model: str) -> Entry:
        if model not in self._entries:
            self._entries[model] = self._made_by(model)
        return self._entries[model]

    def regressed_on(self, predictor: pd.Series) -> Entry:
        return Entry(recursive_forecasts(self.outcome, predictor, self._known_after, self.training_quarters), predictor)

    def dates(self, *models: str) -> pd.Index:
        """Those on which `mu` and these models all made a forecast whose outcome is known."""
        series = [self.outcome, *(self.entry(model).forecast for model in ("mu", *models))]
        return pd.concat(series, axis=1).dropna().index

    def placebo_p_value(self, entry: Entry, dates: pd.Index) -> float:
        # Drawn afresh for each, so that one forecaster's p-value does not depend on who else has entered.
        rng = np.random.default_rng(self.seed)
        if entry.predictor is None:
            return direct_placebo_p_value(self.outcome, entry.forecast, dates, rng)
        return regression_placebo_p_value(
            self.outcome, entry.predictor, dates, self._known_after, self.training_quarters, rng
        )

    def score(self, model: str, benchmark: str) -> dict[str, Any]:
        try:
            dates = self.dates(model, benchmark)
        except Unavailable as cause:
            return {"n_forecasts": 0, "missing": str(cause)}
        if len(dates) < FEWEST_ROWS:
            too_short = (
                f"Too short: {len(dates)} forecasts can be scored, and a score needs {FEWEST_ROWS}. Each forecaster "
                f"first trains on {self.training_quarters} quarters, so longer histories would supply them."
            )
            return {"n_forecasts": len(dates), "missing": too_short}
        return self.compare(self.entry(model), self.entry(benchmark).forecast, dates)

    def compare(self, entry: Entry, benchmark: pd.Series, dates: pd.Index) -> dict[str, Any]:
        outcome = self.outcome.where(self.outcome.index.isin(dates))
        r2 = out_of_sample_r2(outcome, entry.forecast, benchmark)
        # Yearly outcomes overlap by three quarters, and Bartlett weights need twice that to count it.
        statistic, _ = clark_west(outcome, entry.forecast, benchmark, lags=max(3, 2 * (self._quarters - 1)))
        return {
            "n_forecasts": len(dates),
            "first_date": dates[0],
            "last_date": dates[-1],
            "rmse": np.sqrt(((outcome - entry.forecast) ** 2).mean()),
            "benchmark_rmse": np.sqrt(((outcome - benchmark) ** 2).mean()),
            "r2": r2,
            "clark_west": statistic,
            # To lose by less than noise would is no win.
            "p_value": self.placebo_p_value(entry, dates) if r2 > 0 else 1.0,
            "margin_p_value": equal_accuracy_p_value(outcome, entry.forecast, benchmark),
        }

    def record(self, model: str) -> pd.DataFrame:
        try:
            rows = pd.DataFrame({"forecast": self.entry(model).forecast, "outcome": self.outcome})
            return rows[self.entry("mu").forecast.notna()].dropna(subset="forecast").reset_index(names="date")
        except Unavailable:
            return pd.DataFrame()

    def _made_by(self, model: str) -> Entry:
        if model == "outlook":
            return Entry(self._read(_OUTLOOKS[self.horizon]))
        if model in _DIRECT:
            return Entry(self._predictor(model.removesuffix("_direct")) * self._quarters / 4)
        if model in ("historical_mean", "recent_mean"):
            outcome = self.outcome.where(self._read("mu").notna()) if model == "recent_mean" else self.outcome
            return Entry(recursive_forecasts(outcome, None, self._known_after, self.training_quarters))
        return self.regressed_on(self._predictor(model))

    def _predictor(self, model: str) -> pd.Series:
        if model == "autoregression":
            # Twelve months' dividends are smooth already: last quarter's growth says more than last year's.
            return self._growth() if self.target == "dividends" else self.outcome.shift(self._known_after)
        if model in _DECEMBER_MODELS:
            return self._read(PREDICTORS[model], "annual").reindex(period_ends("quarterly")).ffill(limit=3)
        return self._read(PREDICTORS[model])

    def _growth(self) -> pd.Series:
        if self.dividend_series == PUBLISHED_DIVIDENDS:
            growth = self._read(_PUBLISHED_GROWTH)
            return growth.where(growth.index >= _PUBLISHED_FROM)
        return self._read(TARGETS[self.target][0])

    def _quarters_beside_mu(self, name: str) -> int:
        try:
            return int(self._read(name)[self._read("mu").notna()].count())
        except Unavailable:
            return 0

    def _read(self, name: str, frequency: str = "quarterly") -> pd.Series:
        return self.reader.series(built_in_variables()[name], frequency, REALTIME)
