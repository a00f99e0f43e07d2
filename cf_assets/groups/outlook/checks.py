"""Checks on the outlook."""

from cf_assets.checks.check import Check, between, not_null

CHECKS = {
    "dividend_outlook": [
        Check(
            "within_band",
            "Every row has a growth that lies inside its band.",
            (*not_null("below", "above"), between("below", 0), between("above", 0)),
            view="SELECT date, scope, horizon, growth - p05 AS below, p95 - growth AS above FROM checked",
        ),
    ],
    "firm_outlook": [
        Check(
            "coherent",
            "Every payment has an ex-date and an amount, and its chances add up to at most one.",
            (*not_null("ex_date", "expected_amount"), between("expected_amount", 0), between("chances", 0, 1.00001)),
            view="SELECT ticker, ex_date, expected_amount, p_raise + p_cut + p_stop AS chances FROM checked",
        ),
    ],
}
