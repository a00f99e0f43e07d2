"""The claims of Dividend Suspensions and Cash Flows During the Covid-19 Pandemic."""

from collections.abc import Iterator
from contextlib import suppress

from cf_assets.report.charts import SCOPES
from cf_assets.report.papers.judging import (
    HOLDS,
    LEVEL,
    NOT_FOUND,
    REVERSES,
    Claim,
    Finding,
    Lacking,
    figure,
    figures,
    together,
)
from cf_assets.report.papers.results import Results
from cf_assets.report.published import published
from cf_resources.tables.industries import INDUSTRIES

NAME = "Covid suspensions"
TITLE = "Dividend Suspensions and Cash Flows During the Covid-19 Pandemic"
ABOUT = (
    "Pettenuzzo, Sabbatucci and Timmermann had every CRSP firm from 2005 to 2020. A suspension lowers the same day's "
    "index by construction, so none of these effects is causal. Brackets hold a t-statistic or a 90% interval."
)
_BY_INDUSTRY = "industry_suspensions"


def claims(results: Results) -> Iterator[Claim]:
    def of_market(text: str, name: str) -> Claim:
        paper = published("covid", "suspensions", name)
        return Claim(
            text, "industry", figures(paper), lambda: results.posterior("suspensions", name).has_sign_of(paper)
        )

    def jumps_in(text: str, *scopes: str) -> Claim:
        paper = {scope: published("covid", _BY_INDUSTRY, scope, "lambda_3") for scope in scopes}
        return Claim(
            text,
            "industry",
            figures(*paper.values()),
            lambda: together(*(results.posterior(_BY_INDUSTRY, "lambda_3", s).has_sign_of(paper[s]) for s in scopes)),
        )

    def most_in_consumer_goods() -> Finding:
        effects = {scope: results.posterior(_BY_INDUSTRY, "beta_mu", scope) for scope in INDUSTRIES}
        lowest = min(effects, key=lambda scope: effects[scope].mean)
        found = effects["consumer"].finding(HOLDS if lowest == "consumer" and effects[lowest].p95 < 0 else NOT_FOUND)
        other = [f"The lowest is {SCOPES[lowest][0]}, at {figure(effects[lowest].mean)}."] * (lowest != "consumer")
        return found._replace(remarks=[*other, *found.remarks])

    def forecasts_vix(text: str, column: str, term: str, if_it_does: str, if_not: str) -> Claim:
        def judge() -> Finding:
            known = results.slope("covid_2", "A", column, term, "realtime")
            remarks = list(known.finding("").remarks)
            with suppress(Lacking):
                smoothed = results.slope("covid_2", "A", column, term).block_p_value
                remarks.append(f"With hindsight, in the smoothed volatility, p = {figure(smoothed)}.")
            here = f"p = {known.block_p_value:.3f}" + "†" * known.is_doubtful
            return Finding(if_it_does if known.block_p_value < LEVEL else if_not, here, remarks)

        return Claim(text, "regressions", "p = " + published("regressions", "covid_2", "A", column, f"f_{term}"), judge)

    yield of_market("Suspensions lower the market's persistent growth (Table B.1)", "beta_mu")
    yield of_market("They raise its volatility (Table B.1)", "beta_h1")
    yield of_market("They make its jumps likelier (Table B.1)", "lambda_3")
    text = "They make jumps likelier in consumer goods, manufacturing and other (Table 1)"
    yield jumps_in(text, "consumer", "manufacturing", "other")
    yield jumps_in("And in high tech (Table 1)", "hitech")
    paper = figures(published("covid", _BY_INDUSTRY, "consumer", "beta_mu"))
    yield Claim("They lower growth most in consumer goods (Table 1)", "industry", paper, most_in_consumer_goods)
    text = "Real-time dividend volatility forecasts the VIX, given its lags (Table 2, column 4)"
    yield forecasts_vix(text, "(4)", "svol_sus", HOLDS, NOT_FOUND)
    yield forecasts_vix("Without suspenders it does not (Table 2, column 5)", "(5)", "svol_no_sus", REVERSES, HOLDS)
    futures = ("covid_3", "A", "variance", "market_variance")
    yield Claim(
        "Dividend futures fall when dividend volatility is high (Table 3)",
        "regressions",
        published("regressions", *futures).rpartition(" ")[0],  # less its R²
        lambda: results.slope(*futures, "realtime").has_sign(-1),
    )
