"""Checks on what the samplers return, and on the real-time record. Every daily model's part gets them."""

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
    "components_realtime": [
        Check(
            "point_in_time",
            "Every row has a mu and a band, and draws of its parameters from before its day.",
            (*not_null("mu", "mu_sd"), between("days_since_estimate", 1)),
            view="SELECT date, scope, model, mu, mu_sd, date - estimated_on AS days_since_estimate FROM checked",
        ),
    ],
}
