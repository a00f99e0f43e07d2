"""Checks that a source has not gone quiet, and on the real-time record."""

from cf_assets.checks.check import Check, between, not_null

CHECKS = {
    "source_freshness": [
        Check(
            "fresh",
            "No source is older than it is allowed to be.",
            (between("days_overdue", high=0),),
            view="SELECT source, table_name, last_date, age_days - allowed_days AS days_overdue FROM checked",
            blocking=False,
        ),
    ],
    "components_realtime": [
        Check(
            "point_in_time",
            "Every row has a mu and a band, from parameters estimated before its day.",
            (*not_null("mu", "mu_sd"), between("days_since_estimate", 1)),
            view="SELECT date, scope, model, mu, mu_sd, date - estimated_on AS days_since_estimate FROM checked",
        ),
    ],
}
