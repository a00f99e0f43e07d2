"""The claims of Campbell (1990), from the monthly VAR with one lag."""

from collections.abc import Callable, Iterator
from functools import cache
from math import hypot

from cf_assets.report.estimates import SHILLER_CAUTION, figure_text
from cf_assets.report.papers.judging import CRITICAL_Z, HOLDS, LEVEL, NOT_FOUND, Claim, Finding, Lacking, by_sign
from cf_assets.report.papers.results import Results
from cf_assets.report.published import published

NAME = "Return variance"
TITLE = "A Variance Decomposition for Stock Returns"
ABOUT = (
    "Campbell (1990) splits the NYSE's unexpected returns of 1927 to 1988 into news about cash flows and news about "
    "future returns. The verdicts use his years where the data have them. Standard errors are in parentheses."
)

_WHOLE, _EARLY, _LATE = "1927-1988", "1927-1951", "1952-1988"
_NEAR_A_THIRD, _LITTLE = 0.15, 0.1  # as shares of the variance

Estimate = tuple[float, float]  # with its standard error


def claims(results: Results) -> Iterator[Claim]:
    fitted = cache(lambda: results.of_leading_market("variance_decomposition", "campbell", "The decomposition"))

    def claim(text: str, rule: Callable[..., str], *wanted: tuple[str, str], var: str = "real_var1") -> Claim:
        """`wanted` are samples and statistics, whose estimates `rule` takes."""

        def judge() -> Finding:
            rows = fitted()
            rows, found = rows[rows.specification == var].dropna(subset="estimate"), []
            remarks = [SHILLER_CAUTION] * ("shiller" in set(rows.source))
            for sample, statistic in wanted:
                own = rows[rows.statistic == statistic]
                if sample == _WHOLE and len(own) and sample not in set(own["sample"]):
                    sample = max(own["sample"], key=lambda years: int(years[-4:]) - int(years[:4]))
                    remarks.append(f"On {sample}, not the paper's years.")
                if (own := own[own["sample"] == sample]).empty:
                    raise Lacking(f"There is no such fit for {sample}.")
                found.append((own.estimate.iloc[0], own.std_error.iloc[0]))
            return Finding(rule(*found), "; ".join(map(figure_text, found)), remarks)

        paper = (published("campbell", "decomposition", var, *key) for key in wanted)
        return Claim(text, "campbell", "; ".join(map(figure_text, paper)), judge)

    yield claim(
        "Cash-flow news, return news and their covariance each give about a third of the variance (Table 2)",
        lambda *shares: HOLDS if all(abs(share - 1 / 3) < _NEAR_A_THIRD for share, _ in shares) else NOT_FOUND,
        *((_WHOLE, f"{name}_share") for name in ("cash_flow", "return", "covariance")),
    )
    yield claim(
        "Return news has a larger share after 1951 than before: early, then late (Table 2)",
        lambda early, late: _has_sign((late[0] - early[0], hypot(early[1], late[1])), 1),
        *((sample, "return_share") for sample in (_EARLY, _LATE)),
    )
    yield claim(
        "A rise of 1% in the expected return costs several percent of capital (Table 2)",
        lambda loss: HOLDS if loss[0] > 2 and _has_sign(loss, 1) == HOLDS else NOT_FOUND,
        (_WHOLE, "persistence"),
    )
    yield claim(
        "The two kinds of news are negatively correlated (Table 2)",
        lambda correlation: _has_sign(correlation, -1),
        (_WHOLE, "correlation"),
    )
    yield claim(
        "Returns are clearly predictable only from 1952: p before and after (Table 2)",
        lambda early, late: by_sign(early[0] - late[0], (early[0] < LEVEL) != (late[0] < LEVEL), 1),
        *((sample, "joint_p_value") for sample in (_EARLY, _LATE)),
    )
    yield claim(
        "News about real interest rates matters little: its share (Table 4)",
        lambda share: _has_sign((share[0] - _LITTLE, share[1]), -1),
        (_WHOLE, "rate_share"),
        var="excess_var1",
    )


def _has_sign(estimate: Estimate, sign: int) -> str:
    value, error = estimate
    return by_sign(value, abs(value) > CRITICAL_Z * error, sign)
