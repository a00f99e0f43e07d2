"""Table 5, hypotheses 1-4 and Figures 8-9 of Pettenuzzo, Sabbatucci and Timmermann (2018), on this home's data."""

import numpy as np
import pandas as pd

from cf_assets.groups.returns.tables import NEWS_SLOPES, RESTS_ON_NEWS, WHY_WITHHELD
from cf_assets.report import charts, words
from cf_assets.report.blocks import Chart, Section, Table, Text
from cf_assets.report.built import have_rows
from cf_assets.report.estimates import normal_cdf
from cf_assets.report.published import published
from cf_resources.storage.database import Connection

ORDER = 50
VIEW = "pst"

_MEANINGS = {
    "beta_1": "Return on news of the mean",
    "beta_2": "Return on dividend volatility",
    "beta_3": "Return on the dividend jump",
    "beta_4": "Return on the passing shock",
    "gamma_1": "Log variance on news of the mean",
    "gamma_2": "Log variance on dividends' log variance",
    "gamma_3": "Log variance on the dividend jump",
    "lambda_1": "Jump probit: intercept",
    "lambda_2": "Jump probit: number of firms",
    "lambda_3": "Jump probit: dividend jump",
    "mu_r": "Mean: intercept",
    "phi_mu_r": "Mean: daily persistence",
    "sigma_mu_r": "Mean: size of shocks",
    "mu_h_r": "Log variance: intercept",
    "phi_h_r": "Log variance: daily persistence",
    "sigma_h_r": "Log variance: size of shocks",
    "sigma_xi_r": "Size of jumps",
}
_SPLIT = {"beta_2_expected": "Expected the day before", "beta_2_surprise": "The day's surprise"}
_HYPOTHESES = {
    1: "1. Only lasting news moves returns",
    2: "2. Dividend volatility earns a premium",
    3: "3. Bad or uncertain news raises volatility",
    4: "4. Few firms or a bad jump make jumps likelier",
}
_FORMATS = dict.fromkeys(("Mean", "SD", "5%", "95%", "Paper"), "{:.3g}") | {
    "R-hat": "{:.3f}",
    "ESS": "{:,.0f}",
    "SD over prior's": "{:.2f}",
}
_UNINFORMED = 0.75  # a posterior standard deviation, as a share of the prior's
# A warehouse that an earlier release published still has the withheld figures.
_SOUND_HYPOTHESES = f"FROM return_hypotheses WHERE NOT (model = 'returns_drawn' AND ({RESTS_ON_NEWS}))"


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "return_days", "return_hypotheses", "components", "parameters", "parameter_draws"):
        return None
    days = warehouse.sql("""
        SELECT return_days.*, market.mu_sd, market.volatility AS return_volatility, market.jump_prob, market.jump_size,
            dividends.mu_sd AS dividend_mu_sd
        FROM return_days
        JOIN (FROM components WHERE model = 'returns') AS market USING (date)
        LEFT JOIN (FROM components WHERE model = 'baseline') AS dividends USING (date, scope)
        ORDER BY date
    """).df()
    if days.empty:
        return None
    draws = warehouse.sql("FROM parameter_draws WHERE model LIKE 'returns%'").df()
    spreads = draws.groupby(["model", "parameter"])[["posterior", "prior"]].std()
    parameters = warehouse.sql("FROM parameters WHERE model LIKE 'returns%'").df().set_index(["model", "parameter"])
    if "returns" not in parameters.index or "returns" not in spreads.index:
        return None
    parameters["narrowing"] = spreads.posterior / spreads.prior
    about = Text(
        f"The market's daily log return ({words.term(days.source.iloc[0])}, {days.date.iloc[0]:%Y-%m-%d} to "
        f"{days.date.iloc[-1]:%Y-%m-%d}) has its own persistent mean, volatility and jumps, and each may respond to "
        "the components of dividend growth. Those are smoothed, so later days inform them: this is no forecast. "
        "They are also estimates. Their errors can pull a slope towards zero, and the intervals do not allow for that."
    )
    blocks: list[Text | Table | Chart] = [
        about,
        _table_5(parameters),
        _jump_chances(days, draws[draws.model == "returns"]),
        _hypotheses(warehouse.sql(_SOUND_HYPOTHESES).df()),
        *_split(parameters),
        *_drawn(parameters),
        _figure_8(days),
        _figure_9(days),
    ]
    return Section("Stock returns and dividend news", blocks)


def _estimates(parameters: pd.DataFrame, model: str, meanings: dict[str, str]) -> pd.DataFrame:
    headings = {"mean": "Mean", "sd": "SD", "p05": "5%", "p95": "95%", "rhat": "R-hat", "ess": "ESS"}
    headings["narrowing"] = "SD over prior's"
    frame = parameters.loc[model].loc[list(meanings), list(headings)].rename(columns=headings)
    frame = frame.reset_index(names="Parameter")
    frame.insert(0, "Meaning", list(meanings.values()))
    return frame


def _uninformed(frame: pd.DataFrame) -> str:
    names = [f"`{name}`" for name in frame.Parameter[frame["SD over prior's"] > _UNINFORMED]]
    return f" The data say little about {', '.join(names)}, where the prior decides." if names else ""


def _table_5(parameters: pd.DataFrame) -> Table:
    frame = _estimates(parameters, "returns", _MEANINGS)
    frame["Paper"] = frame.Parameter.map(published("components", "returns"))
    note = "The last column is the paper's posterior mean, in these units, for all CRSP firms in 1973-2016."
    return Table("Table 5. The return model", frame, note + _uninformed(frame), _FORMATS, code=["Parameter"])


def _jump_chances(days: pd.DataFrame, draws: pd.DataFrame) -> Text:
    joint = draws.pivot(index="draw", columns="parameter", values="posterior")
    low, high = (
        normal_cdf(joint.lambda_1 + joint.lambda_2 * day.n_firms + joint.lambda_3 * day.jump).mean()
        for day in days[["n_firms", "jump"]].astype(float).quantile([0.25, 0.75]).itertuples()
    )
    return Text(
        f"With the number of firms and the dividend jump at their lower quartiles, returns jump on {low:.1%} of days; "
        f"at their upper quartiles, on {high:.1%}."
    )


def _hypotheses(found: pd.DataFrame) -> Table:
    rows = found[found.model == "returns"].sort_values(
        ["hypothesis", "claim"], key=lambda column: column.replace("all", "~")
    )
    frame = pd.DataFrame({"Hypothesis": rows.hypothesis.map(_HYPOTHESES), "Claim": rows.claim})
    frame = frame.assign(Prior=rows.prior_probability, Posterior=rows.probability)
    if len(drawn := found[found.model == "returns_drawn"]):
        keys = ["hypothesis", "claim"]
        frame["With drawn components"] = rows[keys].merge(drawn, "left", keys).probability.to_numpy()
    frame.loc[frame.Hypothesis.duplicated(), "Hypothesis"] = ""
    note = (
        "Probabilities of each claim, and of all of a hypothesis's claims together. A slope is negligible if one "
        "standard deviation of its regressor moves the return by less than the setting `negligible_effect`."
    ) + f" {WHY_WITHHELD}" * bool(len(drawn))
    return Table("Hypotheses 1-4", frame, note, dict.fromkeys(frame.columns[2:], "{:.2f}"), code=["Claim"])


def _split(parameters: pd.DataFrame) -> list[Table]:
    if "returns_split" not in parameters.index:
        return []
    frame = _estimates(parameters, "returns_split", _SPLIT)
    note = "Dividend volatility is split in two. The paper finds that only expected volatility matters."
    title = "Expected against surprise volatility"
    return [Table(title, frame, note + _uninformed(frame), _FORMATS, code=["Parameter"])]


def _drawn(parameters: pd.DataFrame) -> list[Table]:
    if "returns_drawn" not in parameters.index:
        return []
    note = (
        "Pooled over draws of the dividend components. A drawn day is largely noise that returns cannot share, which "
        f"pulls the slopes towards zero: a narrow interval here is no evidence of no effect. {WHY_WITHHELD}"
    )
    shown = {name: meaning for name, meaning in _MEANINGS.items() if name not in NEWS_SLOPES}
    frame = _estimates(parameters, "returns_drawn", shown)
    return [Table("The return model with drawn components", frame, note, _FORMATS, code=["Parameter"])]


def _figure_8(days: pd.DataFrame) -> Chart:
    figure = charts.figure(
        ("Volatility a year", [charts.line(days.date, days.return_volatility * np.sqrt(252), "Volatility", width=1)]),
        ("Jump probability", [charts.line(days.date, days.jump_prob, "Probability", charts.GREY, 0.8)]),
        ("Jump size", [charts.line(days.date, days.jump_size, "Size", charts.RED, 0.8)]),
        percent=[0, 2],
    )
    return Chart("Figure 8. Volatility and jumps in returns", figure, "Posterior means. Volatility leaves out jumps.")


def _figure_9(days: pd.DataFrame) -> Chart:
    figure = charts.figure(
        ("Dividend growth, a year", [charts.line(days.date, days.dividend_mu_sd, "Dividend growth", width=1)]),
        ("Return, basis points a day", [charts.line(days.date, 1e4 * days.mu_sd, "Return", charts.ORANGE, 1)]),
        percent=[0],
    )
    note = (
        "Posterior standard deviations. The return's includes doubt about its intercept, which trades off against "
        "the return on dividend volatility, and its day-to-day jitter is sampling noise."
    )
    return Chart("Figure 9. Uncertainty about the two persistent means", figure, note)
