"""The out-of-sample contest: at each quarter's end, every forecaster uses only what had been published."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cf_models.regressions.contest import clark_west, out_of_sample_r2, recursive_forecasts
from cf_models.regressions.estimation import FEWEST_ROWS
from cf_models.regressions.periods import period_ends
from cf_resources.errors import Unavailable
from cf_resources.regressions.declarations import built_in_variables
from cf_resources.regressions.reader import REALTIME, Reader
from cf_resources.regressions.results import CONTEST_FORECASTS, FORECAST_CONTEST

# The variable that holds a quarter's growth, and how many quarter ends pass before it is published.
TARGETS = {"dividends": ("dividend_growth", 0), "gdp": ("gdp_growth", 1), "consumption": ("consumption_growth", 1)}
HORIZONS = {"quarter": 1, "year": 4}
PREDICTORS = {
    "mu": "mu",
    "dividend_price": "dividend_price",
    "van_binsbergen_koijen": "g_vbk",
    "gmr": "g_gmr",
    "kelly_pruitt": "g_kp",
}
VARIABLES = (*(name for name, _ in TARGETS.values()), *PREDICTORS.values())
_RIVALS = ("historical_mean", "recent_mean", "autoregression", *list(PREDICTORS)[1:])
_DECEMBER_MODELS = ("van_binsbergen_koijen", "gmr")
# These estimate a year's dividend growth themselves, so for that target each also enters with no regression.
_DIRECT = tuple(f"{model}_direct" for model in ("mu", *_DECEMBER_MODELS, "kelly_pruitt"))


def run_contest(reader: Reader, training_quarters: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of `forecast_contest` and `contest_forecasts`."""
    scores: list[dict[str, Any]] = []
    made = []
    for target in TARGETS:
        for horizon, quarters in HORIZONS.items():
            key = {"target": target, "horizon": horizon}
            models = ["mu", *_RIVALS, *(_DIRECT if target == "dividends" else ())]
            race = _Race(reader, target, quarters, training_quarters)
            pairs = [("mu", rival) for rival in _RIVALS]
            pairs += [(model, "historical_mean") for model in models if model not in ("mu", "historical_mean")]
            scores += [key | {"model": a, "benchmark": b} | race.score(a, b) for a, b in pairs]
            made += [frame.assign(**key, model=model) for model in models if len(frame := race.record(model))]
    forecasts = pd.concat(made) if made else pd.DataFrame(columns=CONTEST_FORECASTS.column_names)
    return pd.DataFrame(scores, columns=FORECAST_CONTEST.column_names), forecasts


@dataclass
class _Race:
    reader: Reader
    target: str
    quarters: int
    training_quarters: int

    def __post_init__(self) -> None:
        self._forecasts: dict[str, pd.Series] = {}

    def score(self, model: str, benchmark: str) -> dict[str, Any]:
        try:
            series = {"outcome": self._outcome(), **{name: self._forecast(name) for name in ("mu", model, benchmark)}}
        except Unavailable as cause:
            return {"n_forecasts": 0, "missing": str(cause)}
        shared = pd.DataFrame(series).notna().all(axis=1)
        dates = shared.index[shared]
        if len(dates) < FEWEST_ROWS:
            too_short = (
                f"Too short: {len(dates)} forecasts can be scored, and a score needs {FEWEST_ROWS}. Each forecaster "
                f"first trains on {self.training_quarters} quarters, so longer histories would supply them."
            )
            return {"n_forecasts": len(dates), "missing": too_short}
        outcome, ours, theirs = (series[name].where(shared) for name in ("outcome", model, benchmark))
        # Yearly outcomes overlap by three quarters, and Bartlett weights need twice that to count it.
        statistic, p_value = clark_west(outcome, ours, theirs, lags=max(3, 2 * (self.quarters - 1)))
        return {
            "n_forecasts": len(dates),
            "first_date": dates[0],
            "last_date": dates[-1],
            "rmse": np.sqrt(((outcome - ours) ** 2).mean()),
            "benchmark_rmse": np.sqrt(((outcome - theirs) ** 2).mean()),
            "r2": out_of_sample_r2(outcome, ours, theirs),
            "clark_west": statistic,
            "p_value": p_value,
        }

    def record(self, model: str) -> pd.DataFrame:
        try:
            rows = pd.DataFrame({"forecast": self._forecast(model), "outcome": self._outcome()})
            return rows[self._forecast("mu").notna()].dropna(subset="forecast").reset_index(names="date")
        except Unavailable:
            return pd.DataFrame()

    def _outcome(self) -> pd.Series:
        return self._read(TARGETS[self.target][0]).rolling(self.quarters).sum().shift(-self.quarters)

    def _forecast(self, model: str) -> pd.Series:
        if model not in self._forecasts:
            self._forecasts[model] = self._made_by(model)
        return self._forecasts[model]

    def _made_by(self, model: str) -> pd.Series:
        outcome, predictor = self._outcome(), None
        known_after = self.quarters + TARGETS[self.target][1]
        if model in _DIRECT:
            return self._predictor(model.removesuffix("_direct")) * self.quarters / 4
        if model == "recent_mean":
            outcome = outcome.where(self._read("mu").notna())
        elif model == "autoregression":
            predictor = outcome.shift(known_after)
        elif model != "historical_mean":
            predictor = self._predictor(model)
        return recursive_forecasts(outcome, predictor, known_after, self.training_quarters)

    def _predictor(self, model: str) -> pd.Series:
        if model in _DECEMBER_MODELS:
            return self._read(PREDICTORS[model], "annual").reindex(period_ends("quarterly")).ffill(limit=3)
        return self._read(PREDICTORS[model])

    def _read(self, name: str, frequency: str = "quarterly") -> pd.Series:
        return self.reader.series(built_in_variables()[name], frequency, REALTIME)
