"""Kelly and Pruitt's forecasts of dividend growth and returns, from portfolios' book-to-market ratios."""

from functools import partial
from itertools import product

import pandas as pd

from cf_assets.fitting.markets import UNFITTED, Results, markets
from cf_assets.groups.kelly_pruitt.inputs import valuation_ratios
from cf_assets.groups.kelly_pruitt.tables import FITS, FORECASTS
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_models import three_pass
from cf_models.samples import Years, covered_samples

_OUTPUTS = (FORECASTS, FITS, UNFITTED.part("kelly_pruitt_unfitted"))


@table_asset(
    *_OUTPUTS,
    group="kelly_pruitt",
    inputs=["market_monthly", "portfolio_valuations"],
)
def fit_kelly_pruitt(build: Build) -> Tables:
    options, results = build.settings.kelly_pruitt, Results("kelly_pruitt")
    by_source, by_dataset = markets(build, options.sources, results.model), valuation_ratios(build)
    for (source, months), (dataset, ratios) in product(by_source.items(), by_dataset.items()):
        targets = three_pass.year_ahead(months)
        covered = partial(
            covered_samples, dates=three_pass.period_ends(targets.dropna().index.intersection(ratios.index))
        )
        samples = results.samples(source, options.samples, covered, "dividends or book-to-market ratios")
        for name, target in targets.items():
            labels = {"source": source, "portfolios": dataset, "target": name}
            with results.attempt(source, f"{dataset} {name}"):
                # Past the market's last month, the passes would rest on ever older outcomes.
                current = ratios[ratios.index <= three_pass.period_ends(target.dropna().index).max()]
                by_timing = {
                    "in_sample": three_pass.in_sample(current, target, options.standardize),
                    "out_of_sample": three_pass.out_of_sample(
                        current, target, 12 * options.training_years, options.standardize
                    ),
                }
                for timing, forecasts in by_timing.items() if dataset == next(iter(by_dataset)) else ():
                    rows = forecasts.assign(actual=target.reindex(forecasts.index)).reset_index(names="date")
                    results.add(FORECASTS, rows, model="three_pass", timing=timing, **labels)
                for sample in samples:
                    with results.attempt(source, f"{sample} {dataset} {name}"):
                        scores = _scores(ratios, target, sample, by_timing["out_of_sample"], options.standardize)
                        results.add(FITS, scores, sample=sample, **labels)
    return results.tables(*_OUTPUTS)


def _scores(
    ratios: pd.DataFrame, target: pd.Series, sample: Years, recursive: pd.DataFrame, standardize: bool
) -> pd.DataFrame:
    seen = three_pass.outcomes_seen(ratios, target)
    seen = seen[sample.holds(three_pass.period_ends(seen.index))]
    scores = {
        "r2_in_sample": three_pass.r2(three_pass.in_sample(ratios, seen, standardize), seen),
        "n_obs": len(seen),
        "r2_out_of_sample": three_pass.r2(recursive, seen),
        "n_out_of_sample": len(recursive.index.intersection(seen.index)),
    }
    return pd.DataFrame([scores])
