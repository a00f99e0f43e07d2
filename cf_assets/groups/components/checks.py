"""Checks on what the samplers return, and on the real-time record. Every daily model's part gets them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cf_assets.checks.check import Check, between, converged, not_null
from cf_assets.checks.ranges import (
    COUNT,
    DOLLARS,
    ESTIMATED_GROWTH,
    FINITE,
    LOG_GROWTH,
    NOT_NEGATIVE,
    POSTERIOR_SUMMARY,
    SHARE,
    Range,
    Ranges,
)


def _met_its_targets(settings: Mapping[str, Any]) -> Check:
    return converged("scope", "model", rhat=settings["model"]["target_rhat"], ess=settings["model"]["target_ess"])


_CONVERGED = replace(
    converged("scope", "model"),
    description="Every parameter's R-hat and bulk ESS meet `model.target_rhat` and `model.target_ess`.",
    for_settings=_met_its_targets,
)

CHECKS = {
    "components": [
        Check(
            "finite",
            "Every day has a mu with a band of positive width, and probabilities lie between 0 and 1.",
            (*not_null("mu", "width"), between("width", 0), between("jump_prob", 0, 1)),
            view="SELECT date, scope, model, mu, mu_p95 - mu_p05 AS width, jump_prob FROM checked",
        ),
    ],
    "parameters": [_CONVERGED],
    "components_realtime": [
        Check(
            "point_in_time",
            "Every row has a mu and a band, and draws of its parameters from before its day.",
            (*not_null("mu", "mu_sd"), between("days_since_estimate", 1)),
            view="SELECT date, scope, model, mu, mu_sd, date - estimated_on AS days_since_estimate FROM checked",
        ),
    ],
}

_BAND = {"mu mu_p05 mu_p95": ESTIMATED_GROWTH, "mu_sd": Range(0, 100)}
_DAILY = _BAND | {"volatility": NOT_NEGATIVE, "jump_prob": SHARE, "jump_size shock": ESTIMATED_GROWTH}
_BAND_IN_ORDER = "mu_p05 <= mu_p95"
# A mean can lie outside its band where the posterior has a far second mode.
_MU_IN_BAND = "mu_p05 <= mu <= mu_p95"
_SCALES = "0 <= {} where prefix(parameter, 'sigma')"
_COEFFICIENTS = "-1 <= {} <= 1 where prefix(parameter, 'corr') OR prefix(parameter, 'phi_h')"

RANGES = {
    "components": Ranges(_DAILY, always=[_BAND_IN_ORDER], usually=[_MU_IN_BAND, "-2 <= mu <= 2", "volatility <= 100"]),
    "components_realtime": Ranges(_DAILY, always=[_BAND_IN_ORDER]),
    "realtime_current": Ranges(_DAILY, always=[_BAND_IN_ORDER], from_record=True),
    "headline": Ranges(
        _BAND | {"payers_mu": ESTIMATED_GROWTH},
        always=[_BAND_IN_ORDER],
        # One industry's dividends can all but stop, as banks' did in 2009. The market's have never halved in a year.
        usually=["-0.6 <= mu <= 0.6 where scope = 'market'", "-2 <= mu <= 2", "-2 <= payers_mu <= 2", _MU_IN_BAND],
        from_record=True,
    ),
    "trailing_growth": Ranges({"growth": LOG_GROWTH, "dividends prior_dividends": DOLLARS}),
    "growth_forecasts": Ranges({"forecast p05 p95": ESTIMATED_GROWTH}, always=["p05 <= p95"]),
    "parameters": Ranges(POSTERIOR_SUMMARY, always=["p05 <= p95", _SCALES.format("p05"), _COEFFICIENTS.format("mean")]),
    "parameter_draws": Ranges(
        {"draw": COUNT, "posterior prior": FINITE},
        always=[_SCALES.format("least(posterior, prior)"), _COEFFICIENTS.format("posterior")],
    ),
    "realtime_parameters": Ranges({"draw": COUNT, "value": FINITE}, always=[_SCALES.format("value")]),
    "realtime_log": Ranges({"entry": COUNT}, always=["first_date <= last_date"]),
    "record_gaps": Ranges({"recorded reworked gap_points": FINITE}, from_record=True),
    "sampler_runs": Ranges({"entry sweeps": COUNT}),
}
