"""Checks on what the samplers return."""

from cf_assets.checks.check import Check, between, converged, not_null

CHECKS = {
    "components": [
        Check(
            "finite",
            "Every day has a mu with a band of positive width, and probabilities lie between 0 and 1.",
            (*not_null("mu", "width"), between("width", 0), between("jump_prob", 0, 1)),
            view="SELECT date, scope, model, mu, mu_p95 - mu_p05 AS width, jump_prob FROM checked",
        ),
    ],
    "parameters": [converged("scope", "model")],
}
