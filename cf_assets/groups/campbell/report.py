"""Tables 1-4 and Figures 1-2 of Campbell (1990), on this home's data."""

from collections.abc import Callable
from functools import partial
from itertools import cycle

import pandas as pd

from cf_assets.report import charts, words
from cf_assets.report.blocks import Chart, Section, Table, Text
from cf_assets.report.built import have_rows
from cf_assets.report.estimates import SHILLER_CAUTION, beside_paper, leading_source, rows_of, source_note, unfitted
from cf_assets.report.published import published
from cf_resources.storage.database import Connection

ORDER = 70
VIEW = "campbell"

_FIT = {"r2": "R²", "joint_p_value": "Joint p"}
_SHARES = {"cash_flow_share": "Cash flows", "return_share": "Returns", "covariance_share": "Covariance"}
_EXCESS = {
    "cash_flow_share": "Cash flows",
    "rate_share": "Real rates",
    "return_share": "Excess returns",
    "cash_flow_rate_share": "Cash flows, rates",
    "covariance_share": "Cash flows, returns",
    "rate_return_share": "Rates, returns",
}
_PERSISTENCE = {
    "persistence": "Excess returns",
    "rate_persistence": "Real rates, as defined",
    "rate_persistence_as_tabled": "Real rates, as tabled",
}
_MONTE_CARLO = {"joint_p_value": "Joint p", "cash_flow_share": "Cash-flow share", "unit_share_p_value": "p, share = 1"}


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "variance_decomposition"):
        return None
    source = leading_source(warehouse, "variance_decomposition", "campbell")
    introduction = Text(
        "A vector autoregression splits each unexpected return into news about cash flows and news about future "
        f"returns. {source_note(source)} Standard errors are in brackets. The paper's figures are for the NYSE and "
        f"its own predictors: {published('campbell', 'source')}."
    )

    def shown(table: str, builder: Callable[[pd.DataFrame], list[Table | Chart]]) -> list[Table | Chart]:
        rows = rows_of(warehouse, table, source)
        return builder(rows) if len(rows) else []

    on_demand = Text("Campbell's Table 3 runs on demand: `cashflow run --select campbell_monte_carlo`")
    blocks: list[Text | Table | Chart] = [
        introduction,
        *shown("campbell_var", _coefficients),
        *shown("variance_decomposition", _decompositions),
        *shown("campbell_monte_carlo", _monte_carlo),
        *([] if have_rows(warehouse, "campbell_monte_carlo") else [on_demand]),
        *shown("variance_decomposition", _excess),
        *shown("campbell_horizons", _horizons),
        *shown("campbell_news", _news),
        *shown("campbell_news_on_mu", _news_on_mu),
        *_sources(rows_of(warehouse, "variance_decomposition")),
        *unfitted(warehouse, "campbell"),
    ]
    return Section("Variance decomposition", blocks)


def _coefficients(rows: pd.DataFrame) -> list[Table | Chart]:
    variables = list(rows.equation.unique())
    variables.sort(key=lambda name: name != "real_return")
    headings = (
        {f"{name}_lag1": f"Last {words.term(name).lower()}" for name in variables} | _FIT | {"chow_p_value": "Chow p"}
    )
    ordered = rows.assign(equation=pd.Categorical(rows.equation, variables))
    table = beside_paper(ordered, ["sample", "equation"], "term", headings, partial(published, "campbell", "var"))
    note = "Errors and tests allow for heteroskedasticity. The Chow test is for a break in the coefficients."
    return [Table("Campbell's Table 1. The monthly VAR", table, note)]


def _specifications(rows: pd.DataFrame, prefix: str, headings: dict[str, str]) -> pd.DataFrame:
    chosen = rows[rows.specification.str.startswith(prefix)]
    paper = partial(published, "campbell", "decomposition")
    names = sorted(set(chosen.specification), key=lambda name: (name.count("_"), name))  # the plain ones first
    ordered = chosen.assign(specification=pd.Categorical(chosen.specification, names))
    table = beside_paper(ordered, ["specification", "sample"], "statistic", headings, paper)
    return table.assign(Specification=table.Specification.map(_specification))


def _specification(name: str) -> str:
    """Such as "Exact, 4 lags", from "Excess exact var4"."""
    kind, _, lags = name.partition(" ")[2].rpartition("var")
    return words.sentence(", ".join([*kind.split(), words.counted(int(lags), "lag")])) if lags.isdigit() else name


def _decompositions(rows: pd.DataFrame) -> list[Table | Chart]:
    table = _specifications(rows, "real", _SHARES | {"correlation": "Correlation", "persistence": "Persistence"} | _FIT)
    note = (
        "Shares of the variance of unexpected real returns, which sum to one. Persistence is the capital loss, in "
        "percent, from a typical rise of one percent in the expected return."
    )
    return [Table("Campbell's Table 2. Real returns", table, note)]


def _excess(rows: pd.DataFrame) -> list[Table | Chart]:
    if not rows.specification.str.startswith("excess").any():
        return []
    shares = (
        "Three variances, then three covariance terms. The exact specifications count this month's surprise in the "
        "real rate as news about rates, as the identity requires; the paper leaves it with cash flows."
    )
    persistence = (
        "The paper defines the real rate's persistence relative to shocks to the expected real rate, and its table "
        "divides by shocks to the expected excess return."
    )
    return [
        Table("Campbell's Table 4. Excess returns", _specifications(rows, "excess", _EXCESS), shares),
        Table(
            "Campbell's Table 4, continued. Persistence",
            _specifications(rows, "excess_var", _PERSISTENCE | _FIT),
            persistence,
        ),
    ]


def _monte_carlo(rows: pd.DataFrame) -> list[Table | Chart]:
    in_data = rows.drop_duplicates(["sample", "statistic"]).assign(design="(the data)", estimate=lambda r: r.in_data)
    both = pd.concat([in_data, rows.assign(estimate=rows.empirical_p_value)]).assign(std_error=None)
    paper = partial(published, "campbell", "monte_carlo")
    note = (
        f"Each statistic in the data, then the share of {rows.replications.max():,} runs with unforecastable returns "
        "that lie further from the null. A large share means that chance could explain the data."
    )
    table = beside_paper(both, ["sample", "design"], "statistic", _MONTE_CARLO, paper)
    return [Table("Campbell's Table 3. Monte Carlo", table, note)]


def _horizons(rows: pd.DataFrame) -> list[Table | Chart]:
    samples = list(zip(rows.sort_values("months").groupby("sample"), cycle(charts.PALETTE)))

    def lines(column: str) -> list[charts.Trace]:
        return [charts.line(of.months / 12, of[column], str(sample), colour) for (sample, of), colour in samples]

    ratios = charts.figure(("Variance ratio", lines("variance_ratio")), x_title="Horizon, years")
    fits = charts.figure(
        ("R² on the VAR's variables", lines("r2_var")),
        ("R² on past returns", lines("r2_past_returns")),
        percent=[0, 1],
        x_title="Horizon, years",
    )
    return [
        Chart("Campbell's Figure 1. Implied variance ratios", ratios, "Below one, returns revert to their mean."),
        Chart("Campbell's Figure 2. Implied long-horizon R²", fits, "From the VAR's estimates, not from regressions."),
    ]


def _news(rows: pd.DataFrame) -> list[Table | Chart]:
    rows = rows.sort_values("date")
    figure = charts.figure(
        ("Cash-flow news", [charts.line(rows.date, rows.cash_flow_news, "Cash-flow news", charts.BLUE, 0.7)]),
        ("Return news", [charts.line(rows.date, rows.return_news, "Return news", charts.ORANGE, 0.7)]),
        percent=[0, 1],
    )
    return [Chart("News by month", figure, "The unexpected return is the first less the second.")]


def _news_on_mu(rows: pd.DataFrame) -> list[Table | Chart]:
    table = rows[["timing", "news", "sample", "slope", "std_error", "correlation", "n_obs"]].set_axis(
        ["Mean", "News", "Sample", "Slope", "Standard error", "Correlation", "Months"], axis=1
    )
    table = table.assign(Mean=table.Mean.map(words.term), News=table.News.map(words.term))
    note = (
        "Each month's news on its change in the daily index's persistent mean, with Newey-West errors. The smoothed "
        "mean has seen later days. The paper has no such table."
    )
    formats = dict.fromkeys(("Slope", "Standard error", "Correlation"), "{:.3f}")
    return [Table("News and the daily index", table.sort_values(["Mean", "News"]), note, formats)]


def _sources(rows: pd.DataFrame) -> list[Table]:
    if rows.source.nunique() == 1:
        return []
    table = beside_paper(rows[rows.specification == "real_var1"], ["sample", "source"], "statistic", _SHARES | _FIT)
    return [Table("The monthly VAR on each market", table, SHILLER_CAUTION if "shiller" in set(rows.source) else "")]
