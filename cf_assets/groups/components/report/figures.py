"""Figures 1-5 and Table 1 of Pettenuzzo, Sabbatucci and Timmermann (2018), on this home's data."""

import numpy as np
import pandas as pd

from cf_assets.readings import latest_reading
from cf_assets.report import charts
from cf_assets.report.blocks import Chart, Section, Table, Text
from cf_assets.report.built import have_rows
from cf_assets.report.estimates import normal_cdf
from cf_assets.report.published import published
from cf_resources.storage.database import Connection

ORDER = 20
VIEW = "pst"

_BASELINE = "scope = 'market' AND model = 'baseline'"
_MEANINGS = {
    "mu_d": "Long-run mean of growth",
    "phi_mu": "Daily persistence of the mean",
    "sigma_mu": "Size of shocks to the mean",
    "mu_h": "Long-run log variance",
    "phi_h": "Daily persistence of log variance",
    "sigma_h": "Size of shocks to log variance",
    "sigma_xi": "Size of jumps",
    "lambda_1": "Jump probit: intercept",
    "lambda_2": "Jump probit: number of firms",
}


def build(warehouse: Connection) -> Section | None:
    if latest_reading(warehouse) is None or not have_rows(warehouse, "parameter_draws"):
        return None
    days = (
        warehouse.sql(f"""
        SELECT baseline.*, log_growth, n_firms, dividends, twin.mu AS mu_no_jump
        FROM (FROM components WHERE {_BASELINE}) AS baseline
        LEFT JOIN (FROM components WHERE model = 'no_jump') AS twin USING (date, scope)
        LEFT JOIN (FROM dividend_growth_daily WHERE variant = 'announced') USING (date, scope)
        ORDER BY date
    """)
        .df()
        .astype({"n_firms": float})
    )
    draws = warehouse.sql(f"FROM parameter_draws WHERE {_BASELINE} ORDER BY draw").df()
    if draws.empty:
        return None
    seen = days.dropna(subset=["log_growth", "jump_prob"])
    source = Text(
        "The model, figures and table follow Pettenuzzo, Sabbatucci and Timmermann (2018), High-frequency Cash Flow "
        "Dynamics. Each day's growth is a persistent mean, plus a rare jump, plus a shock whose variance changes."
    )
    figures = (
        _one_quarter(seen),
        _means(days, seen),
        _jumps(days, seen),
        _two_days(seen),
        _intensities(seen, draws),
    )
    return Section("Components", [source, *figures, _parameters(warehouse), _priors(draws)])


def _one_quarter(seen: pd.DataFrame) -> Chart:
    quarters = seen.date.dt.to_period("Q")
    quarter = max(quarters.iloc[-1] - 1, quarters.iloc[0])
    days = seen[quarters == quarter]
    figure = charts.figure(
        ("Firms", [charts.bars(days.date, days.n_firms, "Firms")]),
        ("Dividends, $bn", [charts.bars(days.date, days.dividends / 1e9, "Dividends", charts.GREEN)]),
        ("Net growth", [charts.bars(days.date, np.expm1(days.log_growth), "Growth", charts.ORANGE)]),
        percent=[2],
    )
    note = "Announcements bunch in the earnings season, and growth is noisiest on days with few firms."
    return Chart(f"Figure 1. Announcements within a quarter: {quarter}", figure, note)


def _means(days: pd.DataFrame, seen: pd.DataFrame) -> Chart:
    figure = charts.figure(
        ("Daily log growth", [charts.line(seen.date, seen.log_growth, "Daily growth", charts.GREY, 0.7)]),
        ("Mean, no jumps", [charts.line(days.date, days.mu_no_jump, "No-jump model", charts.ORANGE, 1)]),
        ("Mean, full model", [charts.line(days.date, days.mu, "Full model")]),
        percent=[0, 1, 2],
    )
    note = "Without jumps and changing volatility, a model can mistake spikes for the mean. Note the scales."
    return Chart("Figure 2. Daily growth and its persistent mean", figure, note)


def _jumps(days: pd.DataFrame, seen: pd.DataFrame) -> Chart:
    figure = charts.figure(
        ("Jump probability", [charts.line(seen.date, seen.jump_prob, "Probability", charts.BLUE, 0.8)]),
        ("Jump size", [charts.line(seen.date, seen.jump_size, "Size", charts.RED, 0.8)]),
        ("Volatility", [charts.line(days.date, days.volatility, "Volatility", charts.GREY, 0.7)]),
    )
    note = "A probability near one marks a day that ordinary volatility cannot explain."
    return Chart("Figure 3. Jumps and volatility", figure, note)


def _two_days(seen: pd.DataFrame) -> Chart:
    ordinary = seen.loc[(seen.shock.abs() - seen.shock.abs().median()).abs().idxmin()]
    panels = [
        (
            f"{day.date:%Y-%m-%d}",
            [charts.bars(["Mean", "Shock", "Jump", "Total"], [day.mu, day.shock, day.jump_size, day.log_growth], "")],
        )
        for day in (seen.loc[seen.jump_size.abs().idxmax()], ordinary)
    ]
    note = "Left, the day with the largest jump. Right, a day with a shock of typical size. Growth is in logs."
    return Chart("Figure 4. Two days, decomposed", charts.figure(*panels, percent=[0, 1], columns=2), note)


def _intensities(seen: pd.DataFrame, draws: pd.DataFrame) -> Chart:
    joint = draws.pivot(index="draw", columns="parameter", values="posterior")
    counts = seen.n_firms.quantile([0.25, 0.5, 0.75], interpolation="nearest").unique()
    chances = {n: normal_cdf(joint.lambda_1 + joint.lambda_2 * n) for n in counts}
    edges = np.linspace(0, max(np.quantile(chance, 0.99) for chance in chances.values()), 50)
    traces = [
        charts.line(*_histogram(chance, edges), f"{n:.0f} {'firm' if n == 1 else 'firms'}", colour)
        for (n, chance), colour in zip(chances.items(), charts.PALETTE, strict=False)
    ]
    figure = charts.figure(("Posterior density", traces), x_title="Probability of a jump on one day")
    note = "The chance of a jump on days with few, a typical number of, and many firms: the quartiles of the count."
    return Chart("Figure 5. Jump intensity and the number of firms", figure, note)


def _parameters(warehouse: Connection) -> Table:
    frame = warehouse.sql(f"""
        SELECT parameter AS "Parameter", mean AS "Mean", sd AS "SD", p05 AS "5%", p95 AS "95%",
            rhat AS "R-hat", ess AS "ESS"
        FROM parameters WHERE {_BASELINE}
    """).df()
    frame.insert(0, "Meaning", frame.Parameter.map(_MEANINGS))
    frame["Paper"] = frame.Parameter.map(published("components", "baseline"))
    note = "The last column is the paper's posterior mean, from another sample: all CRSP firms, 1973-2016."
    formats = dict.fromkeys(("Mean", "SD", "5%", "95%"), "{:.4f}") | {
        "R-hat": "{:.3f}",
        "ESS": "{:,.0f}",
        "Paper": "{:.3f}",
    }
    return Table("Table 1. Parameter estimates", frame, note, formats, code=["Parameter"])


def _priors(draws: pd.DataFrame) -> Chart:
    panels = []
    for name, meaning in _MEANINGS.items():
        values = draws[draws.parameter == name]
        if values.empty:  # the model was fitted without that part
            continue
        low, high = values.posterior.quantile([0.005, 0.995])
        edges = np.linspace(low - (high - low) / 2, high + (high - low) / 2, 33)
        prior = charts.line(*_histogram(values.prior, edges), "Prior", charts.ORANGE)
        panels.append((meaning, [prior, charts.line(*_histogram(values.posterior, edges), "Posterior")]))
    note = "Densities around each estimate. Where the two curves look alike, the prior decided it, not the data."
    return Chart("Prior against posterior", charts.figure(*panels, columns=3), note)


def _histogram(values: pd.Series, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return (edges[1:] + edges[:-1]) / 2, np.histogram(values, edges)[0] / len(values) / np.diff(edges)
