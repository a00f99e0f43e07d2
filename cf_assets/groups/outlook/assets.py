"""The outlook's record, which each night extends, and the firms' own outlooks on the latest day."""

import numpy as np
import pandas as pd

from cf_assets.fitting.record import PAST_TABLES, Past
from cf_assets.groups.outlook import tables
from cf_assets.runtime.tables import Build, Tables, table_asset

# Raise it when the method's meaning changes.
_VERSION = 1
_INPUTS = [*PAST_TABLES, "regular_dividends", "payer_states"]
_CODE = ["cf_models.outlook", "cf_assets.groups.outlook.inputs"]


@table_asset(
    tables.DIVIDEND_OUTLOOK,
    tables.OUTLOOK_OUTCOMES,
    tables.FIRM_OUTLOOK,
    tables.FIRM_GROWTH_OUTLOOK,
    tables.FIRM_FORECASTS,
    group="outlook",
    inputs=[*_INPUTS, "splits"],
    code=_CODE,
    seconds=4,
)
def forecast_dividends(build: Build) -> Tables:
    from cf_assets.groups.outlook.inputs import learned_panel, per_share_on
    from cf_models.outlook import firms, scopes
    from cf_models.outlook.panel import as_dates
    from cf_models.outlook.sums import Month

    past, stored = Past(build), build.previous(tables.DIVIDEND_OUTLOOK)
    chances, days = learned_panel(past)
    is_new = as_dates(days) > stored.date.max() if len(stored) else np.ones(len(days), bool)
    month, today = Month(chances, days[-1:]), pd.Timestamp(as_dates(days)[-1])
    payments = per_share_on(today, firms.next_payments(month), build.read("splits"))
    return {
        tables.DIVIDEND_OUTLOOK.name: _stamped(scopes.scope_outlooks(chances, days[is_new]), stored, past),
        tables.OUTLOOK_OUTCOMES.name: scopes.scope_outcomes(chances.panel, days),
        tables.FIRM_OUTLOOK.name: payments.assign(date=today),
        tables.FIRM_GROWTH_OUTLOOK.name: firms.twelve_months(month).assign(date=today),
        tables.FIRM_FORECASTS.name: firms.past_forecasts(chances, days[0]),
    }


def _stamped(rows: pd.DataFrame, stored: pd.DataFrame, past: Past) -> pd.DataFrame:
    definition = past.definition(_VERSION, ["suspensions"])
    if len(stored) and stored.definition.iloc[stored.date.argmax()] != definition:
        past.build.say(
            f"The method, settings or sources of the outlook changed. Its rows up to {stored.date.max():%Y-%m-%d} stay "
            f"as they were said; `cashflow run --select {tables.RESTATED_OUTLOOK.name}` works them out anew."
        )
    return rows.assign(origin=past.origins(rows.date, len(stored) > 0), definition=definition) if len(rows) else rows


@table_asset(tables.RESTATED_OUTLOOK, group="outlook", inputs=_INPUTS, code=_CODE, on_demand=True)
def restate_outlook(build: Build) -> Tables:
    from cf_assets.groups.outlook.inputs import learned_panel
    from cf_models.outlook.scopes import scope_outlooks

    return {tables.RESTATED_OUTLOOK.name: scope_outlooks(*learned_panel(Past(build)))}
