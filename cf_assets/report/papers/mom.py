"""The claims of the appendix to Cross-Sectional Factor Dynamics and Momentum Returns."""

from collections.abc import Iterator
from functools import cache
from math import atanh, hypot, sqrt

import pandas as pd

from cf_assets.report.papers.judging import (
    CRITICAL_Z,
    HOLDS,
    NOT_FOUND,
    REVERSES,
    UNCONVERGED,
    Claim,
    Finding,
    Lacking,
    by_sign,
    figure,
    figures,
)
from cf_assets.report.papers.results import Results
from cf_assets.report.published import published

NAME = "Momentum"
TITLE = "Cross-Sectional Factor Dynamics and Momentum Returns"
ABOUT = (
    "The paper's appendix ties the dividends of CRSP's winners and losers of 1963 to 2013 to expected consumption "
    "growth. Brackets hold a 90% interval."
)

_ENDS = ("decile_10", "decile_1")
_MODEL = "The portfolios' model"
_NO_DECILES = "The momentum deciles need CRSP's monthly stock returns (docs/momentum.md)."


def claims(results: Results) -> Iterator[Claim]:
    @cache
    def shown(table: str) -> pd.DataFrame:
        """Each portfolio in the sample that ends first, as in the tables below the verdicts."""
        rows = results.rows(table, _MODEL)
        order = rows["sample"].str[-4:] + rows["sample"]
        return rows[order == order.groupby([rows.portfolio_set, rows.portfolio]).transform("min")]

    def loadings() -> pd.DataFrame:
        rows = shown("momentum_parameters").query("portfolio_set == 'momentum'")
        rows = rows[(rows.model == "base") & (rows.parameter == "phi")].set_index("portfolio")
        if len(rows) < 4 or not set(_ENDS) <= set(rows.index):
            raise Lacking(_NO_DECILES)
        return rows

    def winners_load_more() -> Finding:
        ends = loadings().loc[list(_ENDS)]
        gap = ends["mean"].iloc[0] - ends["mean"].iloc[1]
        here = "; ".join(f"{figure(end.median)} [{figure(end.p05)}, {figure(end.p95)}]" for end in ends.itertuples())
        has_converged = ((ends.rhat <= 1.01) & (ends.ess >= 400)).all()
        outcome = by_sign(gap, abs(gap) > CRITICAL_Z * hypot(*ends.sd), 1)
        return Finding(outcome, here, [UNCONVERGED] * (not has_converged))

    def line_up() -> Finding:
        leverage = loadings()["median"]
        premia = shown("momentum_premia").query("portfolio_set == 'momentum' and model == 'base'")
        correlation = leverage.corr(premia.set_index("portfolio").excess_return)
        z = atanh(0.9999 * correlation) * sqrt(len(leverage) - 3)  # Fisher's
        remark = "The test takes the deciles for independent, and their loadings for known."
        here = f"Correlation {figure(correlation)} over {len(leverage)} deciles"
        return Finding(by_sign(z, abs(z) > CRITICAL_Z, 1), here, [remark])

    def only_two_factors_match() -> Finding:
        rows = shown("momentum_moments").query("moment == 'ac1'")
        inside = rows["data"].between(rows.p05, rows.p95).groupby(rows.model)
        shares, remarks = inside.mean(), ["Summing twelve months' dividends causes such autocorrelation by itself."]
        if rows.portfolio_set.str.startswith("french").any():
            remarks.insert(0, "It counts French's portfolios, which are not the paper's.")
        outcomes = {(True, False): HOLDS, (False, True): REVERSES}
        outcome = outcomes.get((shares.two_factor > 0.5, shares.base > 0.5), NOT_FOUND)
        return Finding(outcome, _matches(inside.sum().two_factor, inside.sum().base, inside.size().base), remarks)

    paper = figures(*(published("momentum", "base_parameters", "momentum", end, "phi")[0] for end in _ENDS))
    text = "Winners' dividends load more on consumption growth than losers' (Table 1)"
    yield Claim(text, "momentum", paper, winners_load_more)
    yield Claim("Those loadings line up with average returns (Figure 1)", "momentum", "A chart", line_up)
    printed = [own["ac1"] for sets in published("momentum", "moments").values() for own in sets.values()]
    counts = (sum(ac1[model][1] <= ac1["data"] <= ac1[model][2] for ac1 in printed) for model in ("two_factor", "base"))
    text = "Only the two-factor model matches the first autocorrelation of dividend growth (Table 2)"
    yield Claim(text, "momentum", _matches(next(counts), next(counts), len(printed)), only_two_factors_match)


def _matches(two_factor: int, base: int, portfolios: int) -> str:
    return f"Within its 90% band for {two_factor} of {portfolios} portfolios, and the base model's for {base}"
