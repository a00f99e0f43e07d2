"""The record of a model that learns its parameters a day at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from cf_assets.fitting.record import VALUES, Past, Rows, long_draws
from cf_models.realtime import stretches
from cf_resources.settings import Settings

if TYPE_CHECKING:
    from cf_models.learning import Series

# A released name. The cache key finds these by their imports.
CODE = ("cf_models.learning", "cf_models.forecasts")
_DRAWS = 64
_LEAST_OBSERVED = 10  # days of a scope's own: with fewer, its row would be little but the prior


@dataclass(frozen=True)
class LearnedModel:
    name: str
    variant: str
    # (the scope's index, the market's) to what is learned.
    describe: Callable[[pd.DataFrame, pd.DataFrame], "Series"]
    scopes: Callable[[Settings], Sequence[str]]
    forecasts: bool = False
    settings: Sequence[str] = ()
    version: int = 2
    keeps_draws: bool = True

    def rows(self, past: Past, scope: str, stored: Rows) -> Rows:
        """Learned from the first day each time, which is quick, and lets corrected history inform the new rows."""
        from cf_models.forecasts import HORIZONS, forecast_bands
        from cf_models.learning import Learner, LearningPriors

        days, market, settings = (
            past.series(scope, self.variant),
            past.series("market", self.variant),
            past.build.settings,
        )
        # Every scope starts with the market, so that a short history gives all of them.
        timetable = stretches(market.index, market.log_growth.notna().to_numpy())
        if not timetable or (stored.components.date >= days.index[-1]).any():
            return Rows.joined([])
        priors = LearningPriors.paper() if settings.preset == "paper" else LearningPriors()
        learner, learned, draws = Learner(self.describe(days, market), priors), [], []
        # A forecast looks back a quarter, so rows are wanted from that long before the first new one.
        n_recorded = (days.index <= stored.components.date.max()).sum() if len(stored.components) else 0
        timetable = [stretch for stretch in timetable if stretch.stop > n_recorded - HORIZONS["quarter"]]
        learner.advance(timetable[0].estimated + 1)
        for stretch in timetable:
            day = days.index[stretch.estimated]
            if self.keeps_draws:
                draws.append(long_draws(learner.draws(_DRAWS, settings.seed * 1_000_000 + day.toordinal()), day))
            learned.append(learner.advance(stretch.stop).assign(estimated_on=day))
        rows = pd.concat(learned).set_axis(days.index[timetable[0].estimated + 1 :])
        has_varied = days.log_growth.expanding(_LEAST_OBSERVED).std() > 1e-9
        rows, drawn = (
            rows[has_varied[rows.index]],
            pd.concat(draws) if draws else pd.DataFrame(columns=["estimated_on"]),
        )
        return Rows(
            rows[[*VALUES, "estimated_on"]].reset_index(),
            forecast_bands(days.log_growth, rows) if self.forecasts else pd.DataFrame(),
            drawn[drawn.estimated_on.isin(rows.estimated_on)],
        )
