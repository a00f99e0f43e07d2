"""Checks on the industry model, beyond those on every model's components and parameters."""

from cf_assets.checks.check import Check, between, expect, not_null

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
        ),
    ],
    "grid_errors": [
        Check(
            "grid_is_fine",
            "A grid twice as fine would reweight the posterior draws by under 25%.",
            (*not_null("grid_error"), between("grid_error", high=0.25)),
            blocking=False,
        ),
    ],
    "suspension_responses": [_RESPONSES],
    "suspension_scenarios": [_RESPONSES],
}
