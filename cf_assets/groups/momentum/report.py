"""Tables 1-2 and Figure 1 of the appendix to Cross-Sectional Factor Dynamics and Momentum Returns."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from cf_assets.report import charts, words
from cf_assets.report.blocks import Chart, Section, Table, Text
from cf_assets.report.built import have_rows
from cf_assets.report.published import published
from cf_resources.storage.database import Connection

ORDER = 75
VIEW = "mom"

_SETS = {"momentum": "Momentum", "size_momentum": "Size, momentum", "book_size_momentum": "Value, size, momentum"}
_MOMENTS = {"mean": "Mean", "sd": "SD", "ac1": "AC(1)", "ac2": "AC(2)", "ac3": "AC(3)"}
_HEADINGS = {
    "portfolio_set": "Set",
    "portfolio": "Portfolio",
    "sample": "Sample",
    "mu_c": "Mean",
    "sigma_c": "Noise",
    "delta_x": "Persistence of X",
    "sigma_x": "Shocks to X",
    "phi": "Leverage",
    "sigma_d": "Noise",
    "delta_y": "Own factor's persistence",
    "sigma_y": "Its shocks",
    "rho": "Their correlation with X's",
}
_PORTFOLIO = ["portfolio_set", "portfolio"]
# Each portfolio in one sample: the one that ends first, which by default is the paper's.
_SHOWN = """
    SELECT sample, portfolio_set, portfolio, position
    FROM momentum_premia JOIN (SELECT DISTINCT portfolio_set, portfolio, position FROM portfolio_quarters)
        USING (portfolio_set, portfolio)
    QUALIFY row_number() OVER (PARTITION BY portfolio_set, portfolio ORDER BY right(sample, 4), sample) = 1
"""


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "momentum_premia", "momentum_parameters", "momentum_moments", "portfolio_quarters"):
        return None
    parameters, moments, premia = (
        warehouse.sql(f"""
            FROM momentum_{name} JOIN ({_SHOWN}) USING (sample, portfolio_set, portfolio)
            ORDER BY portfolio_set LIKE 'french%', length(portfolio_set), portfolio_set, position, model
        """).df()
        for name in ("parameters", "moments", "premia")
    )
    about = Text(
        "Quarterly real dividend growth of each portfolio loads on expected consumption growth, by its leverage. "
        "The two-factor model adds a persistent factor of the portfolio's own. Estimates are posterior medians, with "
        f"5th and 95th percentiles in brackets. The paper is {published('momentum', 'source')}; its figures are from "
        "CRSP for 1963-2013, and it has none for Kenneth French's portfolios."
    )
    blocks = (
        _consumption(warehouse),
        _base_model(parameters, premia),
        _figure(parameters, premia),
        _two_factor_model(parameters),
        _moments(moments),
        _prices(premia),
    )
    return Section("Momentum and cash flows", [about, *_cautions(warehouse), *blocks])


def _cautions(warehouse: Connection) -> list[Text]:
    count = warehouse.sql("SELECT count(*) FROM momentum_parameters WHERE rhat > 1.01 OR ess < 400").fetchall()[0][0]
    return [Text(f"Warning: {count} parameters have not converged. Raise `draws` under [momentum].")] if count else []


def _interval(figures: Sequence[float] | None, digits: int = 2) -> str | None:
    return None if figures is None else "{:z.{d}f} ({:z.{d}f}, {:z.{d}f})".format(*figures, d=digits)


def _estimates(rows: pd.DataFrame, index: list[str], digits: dict[str, int]) -> pd.DataFrame:
    """A column of intervals for each parameter."""
    cells = [_interval((row.median, row.p05, row.p95), digits[row.parameter]) for row in rows.itertuples()]
    wide = rows.assign(cell=cells).pivot_table("cell", index, "parameter", aggfunc="first", sort=False)
    return wide[list(digits)].reset_index()


def _set_label(name: str) -> str:
    return _SETS.get(name) or name.replace("french_", "French ", 1).replace("_", " ")


def _labelled(frame: pd.DataFrame) -> pd.DataFrame:
    """With readable headings, and without the paper's columns where it has no figure."""
    frame = frame.assign(
        portfolio_set=frame.portfolio_set.map(_set_label), portfolio=frame.portfolio.map(words.sentence)
    )
    empty = [name for name in frame if name.startswith("Paper") and frame[name].isna().all()]
    return frame.drop(columns=empty).rename(columns=_HEADINGS)


def _consumption(warehouse: Connection) -> Table:
    rows = warehouse.sql("FROM momentum_parameters WHERE model = 'consumption' ORDER BY sample").df()
    frame = _estimates(rows, ["sample"], {"mu_c": 4, "sigma_c": 4, "delta_x": 2, "sigma_x": 4})
    note = "Growth is its mean, plus a persistent part X, plus noise. The paper calls the columns μc, σc, δx and σx."
    return Table("Consumption growth", frame.rename(columns=_HEADINGS), note)


def _base_model(parameters: pd.DataFrame, premia: pd.DataFrame) -> Table:
    ours = _estimates(parameters[parameters.model == "base"], _PORTFOLIO, {"mu_d": 3, "phi": 2, "sigma_d": 3})
    ours = ours.merge(premia[premia.model == "base"], on=_PORTFOLIO)
    frame = ours[_PORTFOLIO].assign(Years=ours.first_date.dt.strftime("%Y-") + ours.last_date.dt.strftime("%Y"))
    for name in ("phi", "sigma_d"):
        frame[name] = ours[name]
        keys = ours[_PORTFOLIO].itertuples(index=False)
        frame[f"Paper's {_HEADINGS[name].lower()}"] = [
            _interval(published("momentum", "base_parameters", *key, name)) for key in keys
        ]
    note = "A leverage, or φ, of 1 moves dividend growth one for one with expected consumption growth."
    if (frame.portfolio_set == "momentum").any():
        note += " The paper's deciles Loser, 8, 5, 3 and Winner are read as our 1, 3, 6, 8 and 10."
    return Table("Table 1. Leverage and volatility in the base model", _labelled(frame), note)


def _figure(parameters: pd.DataFrame, premia: pd.DataFrame) -> Chart:
    leverage = parameters[parameters.parameter == "phi"][[*_PORTFOLIO, "model", "median"]]
    points = premia[premia.model == "base"].merge(leverage)
    panels = []
    for title, column in (("Leverage", "median"), ("Model's premium a quarter", "risk_premium")):
        traces = []
        for number, (name, rows) in enumerate(points.groupby("portfolio_set", sort=False)):
            colour = charts.PALETTE[number % len(charts.PALETTE)]
            trace = charts.dots(rows[column], rows.excess_return, _set_label(str(name)), colour, size=9)
            trace["marker"]["symbol"] = ["circle" if rate > 0 else "circle-open" for rate in rows.long_run_discount]
            traces.append(trace | {"text": [escape(words.sentence(label)) for label in rows.portfolio]})
        panels.append((title, traces))
    figure = charts.figure(*panels, percent=[0, 1], columns=2)
    figure["layout"]["yaxis"]["title"]["text"] = "Average excess return a quarter"
    figure["layout"]["xaxis2"]["tickformat"] = ".3~%"
    note = (
        "If the base model explained returns, the points would rise on the left, and on the right the two axes would "
        "agree. A hollow point has no finite price; its premium is that of the farthest dividends."
    )
    return Chart("Figure 1. Average returns against the base model", figure, note)


def _two_factor_model(parameters: pd.DataFrame) -> Table:
    digits = {"mu_d": 3, "phi": 1, "sigma_d": 3, "delta_y": 2, "sigma_y": 3, "rho": 2}
    frame = _estimates(parameters[parameters.model == "two_factor"], _PORTFOLIO, digits).drop(columns="mu_d")
    note = "Each portfolio also has a factor of its own. The paper calls the columns φ, σd, δy, σy and ρ."
    return Table("The two-factor model", _labelled(frame), note)


def _moments(moments: pd.DataFrame) -> Table:
    places = moments.groupby("portfolio_set").position
    is_end = (moments.position == places.transform("min")) | (moments.position == places.transform("max"))
    shown = moments[is_end | moments.portfolio.str.endswith(("_loser", "_winner"))]
    rows = []
    for (portfolio_set, portfolio), own in shown.groupby(_PORTFOLIO, sort=False):
        ours = {(line.moment, line.model): line for line in own.itertuples()}
        for moment, label in _MOMENTS.items():
            keys = ("moments", portfolio_set, portfolio, moment)
            row = {"portfolio_set": portfolio_set, "portfolio": portfolio, "Moment": label}
            row |= {"Data": ours[moment, "base"].data, "Paper's data": published("momentum", *keys, "data")}
            for model, title in (("two_factor", "Two-factor"), ("base", "Base")):
                line = ours[moment, model]
                row[title] = _interval((line.median, line.p05, line.p95))
                row[f"Paper's {title.lower()}"] = _interval(published("momentum", *keys, model))
            rows.append(row)
    note = (
        "Losers and winners, or a set's first and last portfolio. The models' figures are over 1,000 samples simulated "
        "at the medians. Dividends are summed over twelve months, which by itself makes their growth autocorrelated."
    )
    formats = dict.fromkeys(("Data", "Paper's data"), "{:z.2f}")
    return Table("Table 2. Moments of dividend growth", _labelled(pd.DataFrame(rows)), note, formats)


def _prices(premia: pd.DataFrame) -> Table:
    base, full = (premia[premia.model == model].reset_index() for model in ("base", "two_factor"))
    returns = {"Excess return": base.excess_return, "Base premium": base.risk_premium}
    returns["Two-factor premium"] = full.risk_premium
    ratios = {"Base P/D": base.price_dividend, "Two-factor P/D": full.price_dividend}
    frame = base[_PORTFOLIO].assign(**returns, **ratios)
    note = (
        "Averages over the sample: returns a quarter, and price over a year's dividends. A blank ratio is infinite, "
        "because dividends outgrow discounting; a ratio in the hundreds is close to that edge, and fragile. The "
        "model's figures rest on `time_preference` and `risk_aversion`, which are settings, not estimates."
    )
    formats = dict.fromkeys(returns, "{:z.2%}") | dict.fromkeys(ratios, "{:,.0f}")
    return Table("Risk premia and price-dividend ratios", _labelled(frame), note, formats)
