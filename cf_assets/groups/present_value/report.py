"""The present-value models of van Binsbergen and Koijen (2010) and of Golinski, Madeira and Rambaccussing (2024)."""

from functools import partial

import numpy as np
import pandas as pd

from cf_assets.report import charts, words
from cf_assets.report.blocks import Block, Chart, Notice, Section, Table, Text
from cf_assets.report.built import have_rows
from cf_assets.report.estimates import (
    SHILLER_CAUTION,
    TARGETS,
    beside_paper,
    figure_text,
    forecast_panels,
    leading_source,
    rows_of,
    source_note,
    unfitted,
)
from cf_assets.report.published import published
from cf_resources.storage.database import Connection

ORDER = 72
VIEW = "gmr"

_MODELS = {"ar1": "AR(1)", "arfima": "ARFIMA"}
_MEANINGS = {
    "delta_0": "Mean expected return",
    "gamma_0": "Mean expected growth",
    "delta_1": "Persistence of expected returns",
    "gamma_1": "Persistence of expected growth",
    "order_mu": "Fractional order of expected returns",
    "order_g": "Fractional order of expected growth",
    "sigma_mu": "Shocks to expected returns",
    "sigma_g": "Shocks to expected growth",
    "sigma_d": "Unexpected growth",
    "corr_mu_g": "Correlation of the first two shocks",
    "corr_mu_d": "Of the first and the third",
    "r2_returns": "R² of returns",
    "r2_dividends": "R² of dividend growth",
    "log_likelihood": "Log likelihood",
    "identified_covariances": "Shock moments identifiable, of 6",
    "starts_at_best": "Starts that reached the peak",
    "n_obs": "Years",
}
_COUNTS = ("identified_covariances", "starts_at_best", "n_obs")
_ESTIMATORS = {"gph": "GPH", "robinson": "Robinson", "shimotsu": "Shimotsu"}
_RERUN = "`cashflow run --select long_memory_bootstrap`"


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "present_value_parameters"):
        return None
    source = leading_source(warehouse, "present_value_parameters", "present_value")
    tests = rows_of(warehouse, "long_memory_bootstrap", source)
    introduction = Text(
        "Expected returns and expected dividend growth are filtered from annual dividend growth and the price-dividend "
        "ratio. They are AR(1) in van Binsbergen and Koijen (2010), and have long memory in the ARFIMA model of "
        f"Golinski, Madeira and Rambaccussing (2024). {source_note(source)}"
    )
    blocks: list[Block] = [
        introduction,
        _parameters(rows_of(warehouse, "present_value_parameters", source)),
        *_forecasts(rows_of(warehouse, "present_value_forecasts", source)),
        *_orders(rows_of(warehouse, "fractional_orders", source)),
        _bootstrap(tests),
        *_histograms(tests, rows_of(warehouse, "long_memory_draws", source)),
        *_sources(rows_of(warehouse, "present_value_parameters")),
        *unfitted(warehouse, "present_value"),
    ]
    return Section("Present value", blocks)


def _parameters(rows: pd.DataFrame) -> Table:
    table = pd.DataFrame({"Meaning": _MEANINGS.values(), "Parameter": list(_MEANINGS)})
    for (sample, model), fit in rows.groupby(["sample", "model"]):
        cells = {
            name: f"{estimate:.0f}" if name in _COUNTS else figure_text((estimate, error))
            for name, estimate, error in zip(fit.parameter, fit.estimate, fit.std_error, strict=True)
        }
        table[f"{_MODELS[model]}, {sample}"] = table.Parameter.map(cells)
        if paper := published("van_binsbergen_koijen", model, sample):
            table[f"Paper, {sample}"] = [figure_text(paper.get(name)) for name in _MEANINGS]
    note = (
        "Standard errors are in brackets. A parameter with none is at a bound, or the data hardly determine it: do "
        f"not rely on it. The paper is {published('van_binsbergen_koijen', 'source')}."
    )
    return Table("Maximum-likelihood estimates", table, note, code=["Parameter"])


def _forecasts(rows: pd.DataFrame) -> list[Table | Chart]:
    if rows.empty:
        return []
    filtered = rows[rows.timing == "in_sample"].rename(columns={"model": "series"})
    figure = charts.figure(*forecast_panels(filtered, _MODELS), percent=[0, 1])
    seen = rows.dropna(subset="actual")
    errors = seen.assign(own=(seen.actual - seen.forecast) ** 2, mean=(seen.actual - seen.historical_mean) ** 2)
    scores = errors.groupby(["target", "timing", "model"]).apply(
        lambda of: pd.Series(
            {"Years": f"{of.date.min().year + 1}-{of.date.max().year + 1}", "R²": 1 - of.own.sum() / of["mean"].sum()}
        )
    )
    note = "Out of sample, everything is estimated anew each year. Below zero, the historical mean forecast better."
    return [
        Chart("Filtered expectations", figure, "Each year's end shows the forecast for the next year, and what came."),
        Table(
            "Forecasts against the historical mean",
            scores.rename(index=words.term).reset_index().rename(columns=str.capitalize),
            note,
            {"R²": "{:.1%}"},
        ),
    ]


def _orders(rows: pd.DataFrame) -> list[Table]:
    if rows.empty:
        return []
    note = "Zero is short memory, and from 0.5 a series is not stationary. Standard errors are asymptotic."
    table = beside_paper(rows, ["sample", "series"], "estimator", _ESTIMATORS)
    return [Table("Orders of fractional integration", table, note)]


def _bootstrap(rows: pd.DataFrame) -> Table | Text:
    if rows.empty:
        return Text(f"The bootstrap of long memory, with Figures A-6 and A-7, runs on demand: {_RERUN}")
    in_paper = rows.statistic.map(partial(published, "gmr", "bootstrap_p_value")).astype(float)
    table = rows[["sample", "series", "statistic", "in_data", "p10", "p90", "replications", "p_value"]].assign(
        paper=in_paper.where(rows.series.isin(["both", "dividend_growth"]))
    )
    table = table.assign(series=table.series.map(words.term), statistic=table.statistic.map(words.term))
    table.columns = ["Sample", "Series", "Statistic", "Data", "10%", "90%", "Runs", "p", "Paper's p"]
    note = (
        "The data against samples simulated from the AR(1) model. A small p favours long memory. The paper's figures "
        f"come from its own sample: {published('gmr', 'source')}."
    )
    return Table("Bootstrap", table, note, dict.fromkeys(("Data", "10%", "90%", "p", "Paper's p"), "{:.3f}"))


def _histograms(tests: pd.DataFrame, draws: pd.DataFrame) -> list[Chart | Notice]:
    if tests.empty:
        return []
    if draws.empty:
        return [
            Notice(
                "An earlier release ran this bootstrap. It searched the simulated samples less thoroughly than the "
                f"data, and kept nothing for Figures A-6 and A-7. Run it again: {_RERUN}"
            )
        ]

    def panel(title: str, series: str, statistic: str, cut_off: str) -> charts.Panel:
        test = tests.set_index(["series", "statistic"]).loc[series, statistic]
        values = draws.value[(draws.series == series) & (draws.statistic == statistic)]
        counts, edges = np.histogram(values, 40)
        top = [0, 1.05 * counts.max()]
        return title, [
            charts.bars((edges[1:] + edges[:-1]) / 2, counts, "Simulated samples", charts.GREY),
            charts.line([test.in_data] * 2, top, "The data", charts.INK, 2),
            charts.line([test[cut_off]] * 2, top, "10% cut-off", charts.RED, dash="dash"),
        ]

    orders = [
        panel(f"{title}: {_ESTIMATORS[estimator]}'s order", series, estimator, "p10")
        for series, title in TARGETS.items()
        for estimator in ("robinson", "shimotsu")
    ]
    title, ratios = panel("Likelihood ratio", "both", "likelihood_ratio", "p90")
    return [
        Chart(
            "Figure A-6. Fractional orders under the AR(1) model",
            charts.figure(*orders, columns=2),
            "Data to the left of the cut-off reject short memory at 10%. The paper's text speaks of dividend growth "
            "and its caption of returns, so both are here.",
        ),
        Chart(
            "Figure A-7. The likelihood ratio under the AR(1) model",
            charts.figure(("Samples", ratios), x_title=title),
            "ARFIMA against AR(1). Data to the right of the cut-off reject short memory at 10%.",
        ),
    ]


def _sources(rows: pd.DataFrame) -> list[Table]:
    if rows.source.nunique() == 1:
        return []
    headings = {
        name: _MEANINGS[name] for name in ("delta_0", "gamma_0", "delta_1", "gamma_1", "r2_returns", "r2_dividends")
    }
    table = beside_paper(rows[rows.model == "ar1"], ["sample", "source"], "parameter", headings)
    return [Table("The AR(1) model on each market", table, SHILLER_CAUTION if "shiller" in set(rows.source) else "")]
