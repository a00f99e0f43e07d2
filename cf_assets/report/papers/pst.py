"""The claims of Pettenuzzo, Sabbatucci and Timmermann (2018)."""

from collections.abc import Iterator

from cf_assets.report.papers.judging import HOLDS, MIXED, NOT_FOUND, REVERSES, Claim, Finding, figures, together
from cf_assets.report.papers.results import Results
from cf_assets.report.published import published

NAME = "Cash-flow dynamics"
TITLE = "High-frequency Cash Flow Dynamics"
ABOUT = (
    "Pettenuzzo, Sabbatucci and Timmermann (2018), or PST, had every CRSP firm from 1973 to 2016. μ is the persistent "
    "part of dividend growth; as in the paper it is smoothed, so later days inform it. Brackets hold a t-statistic or "
    "a 90% interval."
)

# A claim of persistence holds if the whole interval lies above this daily autocorrelation.
_VERY_PERSISTENT, _PERSISTENT = 0.9, 0.5


def claims(results: Results) -> Iterator[Claim]:
    def persists(text: str, name: str, least: float) -> Claim:
        paper = published("components", "baseline", name)

        def judge() -> Finding:
            found = results.posterior("baseline", name)
            return found.finding(HOLDS if found.p05 > least else NOT_FOUND, paper)

        return Claim(text, "components", figures(paper), judge)

    def signs(text: str, model: str, *names: str) -> Claim:
        paper = {name: published("components", model, name) for name in names}
        return Claim(
            text,
            "components" if model == "baseline" else "returns",
            figures(*paper.values()),
            lambda: together(*(results.posterior(model, name).has_sign_of(paper[name]) for name in names)),
        )

    def slopes(text: str, table: str, panel: str, columns: list[str], sign: int, term: str = "mu") -> Claim:
        return Claim(
            text,
            "regressions",
            "; ".join(published("regressions", table, panel, column, term) for column in columns),
            lambda: together(*(results.predicts(table, panel, column, term, sign) for column in columns)),
        )

    def outweighs(text: str, panel: str, column: str, *terms: str) -> Claim:
        def judge() -> Finding:
            mu, rival = (results.slope("pst_2", panel, column, term) for term in terms)
            larger = max(mu, rival, key=lambda slope: slope.estimate)
            is_clear = larger.is_significant and larger.estimate > 0
            outcome = NOT_FOUND if not is_clear else HOLDS if larger is mu else REVERSES
            found = together(mu.finding(outcome), rival.finding(outcome))
            return found._replace(remarks=["μ is dated at the end of the year to be forecast.", *found.remarks])

        paper = "; ".join(published("regressions", "pst_2", panel, column, term) for term in terms)
        return Claim(text, "regressions", paper, judge)

    def news_and_no_surprise() -> Finding:
        news, surprise = (results.slope("pst_surprise", "A", "surprise", term) for term in ("mu_change", "surprise"))
        outcome = news.has_sign(1).outcome
        if surprise.is_significant:
            outcome = MIXED if outcome == HOLDS else REVERSES
        return together(news.finding(outcome), surprise.finding(outcome))

    yield persists("Growth has a very persistent mean (Table 1)", "phi_mu", _VERY_PERSISTENT)
    yield persists("Its volatility persists (Table 1)", "phi_h", _PERSISTENT)
    yield signs("Jumps are likelier when few firms announce (Table 1)", "baseline", "lambda_2")
    yield slopes("μ forecasts next quarter's dividend growth (Table 2 B)", "pst_2", "B", ["quarterly"], 1)
    yield outweighs("μ outweighs van Binsbergen-Koijen (Table 2 D)", "D", "annual", "mu[t+1]", "g_vbk")
    yield outweighs("μ has a larger slope than Kelly-Pruitt (Table 2 C)", "C", "monthly_both", "mu[t+12]", "g_kp")
    yield outweighs("μ outweighs Kelly-Pruitt (Table 2 D)", "D", "monthly", "mu[t+12]", "g_kp")
    yield slopes("μ forecasts GDP and consumption (Table 3 B)", "pst_3", "B", ["gdp", "consumption"], 1)
    yield signs("Lasting news moves returns (Table 5)", "returns", "beta_1")
    yield slopes("Lasting news moves two-day returns (Table 6)", "pst_6", "A", ["as_in_table"], 1, "mu_change")
    yield signs("Dividend volatility earns a premium (Table 5)", "returns", "beta_2")
    yield signs("Bad news, lasting or a jump, raises return volatility (Table 5)", "returns", "gamma_1", "gamma_3")
    yield signs("Few firms or a bad jump make returns jump (Table 5)", "returns", "lambda_2", "lambda_3")
    yield slopes("The VIX is low when μ is high (Table 7 A)", "pst_7", "A", ["vix"], -1)
    yield slopes("Realized volatility is low when μ is high (Table 7 A)", "pst_7", "A", ["rv"], -1)
    yield slopes("A high μ forecasts a lower VIX (Table 7 B, HAR)", "pst_7", "B", ["vix_har"], -1)
    yield slopes("And lower realized volatility (Table 7 B, AR and HAR)", "pst_7", "B", ["rv_ar", "rv_har"], -1)
    yield Claim(
        "News of μ moves returns, and analysts' surprises do not (equation 21)",
        "regressions",
        "; ".join(published("regressions", "pst_surprise", "A", "surprise", t) for t in ("mu_change", "surprise")),
        news_and_no_surprise,
    )
