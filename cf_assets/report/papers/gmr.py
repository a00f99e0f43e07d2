"""The claims of Golinski, Madeira and Rambaccussing's (2024) appendix."""

from collections.abc import Iterator

from cf_assets.report.estimates import figure_text, rows_of
from cf_assets.report.papers.judging import (
    CRITICAL_Z,
    HOLDS,
    LEVEL,
    NOT_FOUND,
    Claim,
    Finding,
    Lacking,
    by_sign,
    together,
)
from cf_assets.report.papers.results import Results
from cf_assets.report.published import published

NAME = "Long memory"
TITLE = "A present-value model with long memory"
ABOUT = (
    "Golinski, Madeira and Rambaccussing (2024), or GMR, give expected returns and dividend growth long memory, where "
    "van Binsbergen and Koijen (2010) have an AR(1). Their appendix does not give its years. Standard errors are in "
    "parentheses."
)

_ESTIMATORS = ("robinson", "shimotsu")
_STATIONARY_BELOW = 0.5
_MODEL = "The present-value model"


def claims(results: Results) -> Iterator[Claim]:
    def rejects_short_memory(text: str, series: str, *statistics: str) -> Claim:
        def judge() -> Finding:
            if rows_of(results.warehouse, "long_memory_bootstrap").empty:
                raise Lacking("Its bootstrap runs on demand: `cashflow run --select long_memory_bootstrap`", True)
            rows = results.of_leading_market("long_memory_bootstrap", "present_value", _MODEL)
            rows = rows[(rows.series == series) & rows.statistic.isin(statistics)].sort_values(["sample", "statistic"])
            found = together(*(Finding(HOLDS if p < LEVEL else NOT_FOUND, f"p = {p:.3f}") for p in rows.p_value))
            return found._replace(remarks=[f"On {', then '.join(rows['sample'].unique())}."])

        paper = "; ".join(f"p = {published('gmr', 'bootstrap_p_value', name):.3f}" for name in statistics)
        return Claim(text, "present_value", paper, judge)

    def high_order() -> Finding:
        rows = results.of_leading_market("fractional_orders", "present_value", _MODEL)
        rows = rows[(rows.series == "price_dividend") & rows.estimator.isin(_ESTIMATORS)]
        rows, found = rows.sort_values(["sample", "estimator"]), []
        for order, error in zip(rows.estimate, rows.std_error, strict=True):
            excess = order - _STATIONARY_BELOW
            found.append(Finding(by_sign(excess, abs(excess) > CRITICAL_Z * error, 1), figure_text((order, error))))
        remarks = [f"On {', then '.join(rows['sample'].unique())}.", "A persistent AR(1) can give as high an order."]
        return together(*found)._replace(remarks=remarks)

    def identifies_more() -> Finding:
        rows = results.of_leading_market("present_value_parameters", "present_value", _MODEL)
        counts = rows[rows.parameter == "identified_covariances"].pivot(index="sample", columns="model").estimate
        if (counts := counts.reindex(columns=list(in_paper)).dropna()).empty:
            raise Lacking("It needs both models fitted to one sample.")
        found = (
            Finding(HOLDS if own == in_paper else NOT_FOUND, "{arfima:.0f} and {ar1:.0f}".format(**own))
            for own in counts.to_dict("records")
        )
        return together(*found)._replace(remarks=[f"On {', then '.join(counts.index)}."])

    in_paper = published("gmr", "identified_covariances")
    yield rejects_short_memory("Long memory fits better than an AR(1) (Figure A-7)", "both", "likelihood_ratio")
    text = "Dividend growth's order is too low for an AR(1), by Robinson's and Shimotsu's estimators (Figure A-6)"
    yield rejects_short_memory(text, "dividend_growth", *_ESTIMATORS)
    text = "The price-dividend ratio's order is high, by the same two estimators"
    yield Claim(text, "present_value", f"Near {published('gmr', 'price_dividend_order')}", high_order)
    text = "Long memory identifies all six moments of the shocks, and an AR(1) five (appendix C)"
    yield Claim(text, "present_value", "{arfima} and {ar1}".format(**in_paper), identifies_more)
