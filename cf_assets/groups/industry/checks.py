"""Checks on the industry model, beyond those on every model's components and parameters."""

from math import inf

from cf_assets.checks.check import Check, between, expect, not_null
from cf_assets.checks.ranges import COUNT, FINITE, NOT_NEGATIVE, SHARE, Range, Ranges

_RESPONSES = Check(
    "finite",
    "Every response has a mean and a band, and probabilities lie between 0 and 1.",
    (*not_null("mu", "mu_p05", "mu_p95", "jump_prob", "volatility"), between("jump_prob", 0, 1)),
)

CHECKS = {
    "identification": [
        Check(
            "suspensions_identified",
            "The data, and not the prior, decide each coefficient on the suspension rate.",
            (expect("ExpectColumnValuesToBeInSet", column="identified", value_set=[True]),),
            view="FROM checked WHERE parameter IN ('beta_mu', 'beta_h1', 'lambda_3')",
            blocking=False,
            finding="The data do not identify {parameter} for {scope}, in the {model:words} model",
            remedy="Do not quote it: the prior decides it until the sample has more suspensions.",
        ),
    ],
    "grid_errors": [
        Check(
            "grid_is_fine",
            "A grid twice as fine would reweight the posterior draws by under 25%.",
            (*not_null("grid_error"), between("grid_error", high=0.25)),
            blocking=False,
            finding="The {model:words} model of {scope} has a grid error of {grid_error:.2f}, above 0.25",
            remedy="Treat that fit's volatility and jump parameters as approximate (docs/industry.md).",
        ),
    ],
    "suspension_responses": [_RESPONSES],
    "suspension_scenarios": [_RESPONSES],
}

# A persistent mean multiplies the rate's effect, so a response that the data do not identify can be of any size.
_RESPONSE = {
    "rate jump_prob jump_prob_p05 jump_prob_p95": SHARE,
    "mu mu_p05 mu_p95": FINITE,
    "volatility volatility_p05 volatility_p95": NOT_NEGATIVE,
}
_BANDS = ["mu_p05 <= mu_p95", "jump_prob_p05 <= jump_prob_p95", "volatility_p05 <= volatility <= volatility_p95"]
_LIKELY = ["-10 <= mu <= 10 where identified AND NOT is_extrapolated"]

RANGES = {
    "suspension_responses": Ranges(_RESPONSE, _BANDS, _LIKELY),
    "suspension_scenarios": Ranges(_RESPONSE | {"day": COUNT}, _BANDS, _LIKELY),
    "identification": Ranges({"width shift": NOT_NEGATIVE}),
    "grid_errors": Ranges({"grid_error": Range(0, inf)}),
    "residual_quantiles": Ranges({"normal": Range(-10, 10), "observed": Range(usual=(-100, 100))}),
}
