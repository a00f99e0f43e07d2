"""What one share of each listed security pays, which income, points and what-ifs all sum."""

import pandas as pd

from cf_assets.groups.baskets.tables.income import SECURITY_PAYMENTS
from cf_assets.runtime.tables import Build, Tables, table_asset


@table_asset(SECURITY_PAYMENTS, group="baskets", inputs=["held_dividends", "payments_ahead", "splits"], layer="staging")
def list_security_payments(build: Build) -> Tables:
    dividends = build.read("held_dividends")
    if dividends.empty or (ahead := build.read("payments_ahead")).empty:
        return {SECURITY_PAYMENTS.name: pd.DataFrame()}
    from cf_models.baskets.payments import security_payments

    held = ahead[ahead.security_id.isin(dividends.security_id)]
    return {SECURITY_PAYMENTS.name: security_payments(dividends, held, build.read("splits"), ahead.date.max())}
