"""The outlook's record, which each night extends, and the firms' own outlooks on the latest day."""

import json
from collections.abc import Callable

import pandas as pd

from cf_assets.fitting.gaps import OUTLOOK_GAPS, can_compare, sampled_gaps
from cf_assets.fitting.record import Past
from cf_assets.fitting.restating import in_range, restate, within
from cf_assets.groups.outlook import tables
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.errors import Unavailable
from cf_resources.storage.revisions import RECORD_REVISIONS

# Raise it when the method's meaning changes.
_VERSION = 2
_INPUTS = ["regular_dividends", "payer_states", "usable_prices", "calendar", "source_files"]
# It sets the first day. Without share counts it is skipped, and so is the outlook of the market.
_INDEX = "dividend_growth_daily"
_REVISIONS = RECORD_REVISIONS.part("outlook_record_revisions")
_OF_THE_MARKET = (tables.DIVIDEND_OUTLOOK, tables.OUTLOOK_OUTCOMES, tables.OUTLOOK_PARTS, _REVISIONS, OUTLOOK_GAPS)
# A run can catch up this many missed nights of the baskets' outlooks.
_RECENT_DAYS = 10
# The rows of dividend_outlook that today's files give for some days, without their origin and definition.
_WorkOut = Callable[[pd.DatetimeIndex], pd.DataFrame]


@table_asset(
    tables.DIVIDEND_OUTLOOK,
    tables.OUTLOOK_OUTCOMES,
    tables.FIRM_OUTLOOK,
    tables.PAYMENTS_AHEAD,
    tables.OUTLOOK_PARTS,
    tables.FIRM_GROWTH_OUTLOOK,
    tables.FIRM_FORECASTS,
    tables.CUT_RISK,
    tables.CUT_OUTCOMES,
    _REVISIONS,
    OUTLOOK_GAPS,
    group="outlook",
    inputs=[*_INPUTS, "splits"],
    optional=[_INDEX],
    after=["delivery_gate"],
    seconds=4,
)
def forecast_dividends(build: Build) -> Tables:
    from cf_assets.groups.outlook.inputs import learned_panel, per_share_on
    from cf_models.outlook import firms, labels, scopes, watch
    from cf_models.outlook.panel import as_dates
    from cf_models.outlook.splits import split_factors
    from cf_models.outlook.sums import Month

    past = Past(build)
    chances, days = learned_panel(past)
    dates = pd.DatetimeIndex(as_dates(days))
    month, today = Month(chances, days[-1:]), dates[-1]
    dividends, splits = build.read("regular_dividends"), build.read("splits")
    factors = split_factors(today, splits)
    payments = per_share_on(today, firms.next_payments(month, factors), splits).assign(date=today)
    growth = labels.without_uncounted_dollars(firms.twelve_months(month), dividends).assign(date=today)
    of_firms = {
        tables.FIRM_OUTLOOK.name: labels.without_guessed_declarations(labels.with_dated_by(payments, dividends)),
        tables.PAYMENTS_AHEAD.name: firms.payments_ahead(chances, days[-1], factors),
        tables.FIRM_GROWTH_OUTLOOK.name: labels.with_dated_by(growth, dividends),
        tables.FIRM_FORECASTS.name: labels.with_dated_by(firms.past_forecasts(chances, days[0]), dividends),
        tables.CUT_RISK.name: labels.with_dated_by(watch.cut_risks(chances.risk, days[-1]), dividends),
        tables.CUT_OUTCOMES.name: watch.cut_outcomes(chances.risk, days[-1]),
    }
    if no_dollars := build.workspace.store.entry(_INDEX).skipped:
        if build.workspace.restatement and len(build.previous(tables.DIVIDEND_OUTLOOK)):
            raise Unavailable(no_dollars)
        build.skipped = {spec.name: no_dollars for spec in _OF_THE_MARKET}
        return of_firms

    def work_out(chosen: pd.DatetimeIndex) -> pd.DataFrame:
        rows = scopes.scope_outlooks(chances, days[dates.isin(chosen)])
        return (
            rows.assign(dated_by=labels.market_dated_by(rows.date, dividends[dividends.in_sample]))
            if len(rows)
            else rows
        )

    is_kept = ~dates.to_period("M").duplicated(keep="last") | dates.isin(dates[-_RECENT_DAYS:])
    if restatement := build.workspace.restatement:
        is_kept |= dates.isin(pd.DatetimeIndex(restatement.basket_days))
    return {
        **of_firms,
        **_record(past, dates, work_out),
        tables.OUTLOOK_OUTCOMES.name: scopes.scope_outcomes(chances.panel, days),
        tables.OUTLOOK_PARTS.name: scopes.firm_parts(chances, days[is_kept]),
    }


def _record(past: Past, days: pd.DatetimeIndex, work_out: _WorkOut) -> Tables:
    """The record's new rows, its revisions if it is being restated, and its gaps to today's files."""
    build, spec, definition = past.build, tables.DIVIDEND_OUTLOOK, _definition(past)
    stored, restatement = build.previous(spec), build.workspace.restatement
    new = work_out(days[days > stored.date.max()] if len(stored) else days)
    if len(new):
        new = new.assign(origin=past.origins(new.date, len(stored) > 0), definition=definition)
    revisions = pd.DataFrame()
    if restatement and len(old := in_range(stored, restatement)):
        chosen = in_range(days.to_frame(name="date"), within(restatement, stored))
        reworked = work_out(pd.DatetimeIndex(chosen.date)).assign(definition=definition)
        withdrawn, rows, revisions = restate(build, spec, old, reworked)
        stored, new = stored.drop(withdrawn), pd.concat([rows, new]) if len(new) else rows
    elif len(stored) and (last := stored.definition.iloc[stored.date.argmax()]) != definition:
        cause = "settings or sources" if json.loads(last)["version"] == _VERSION else "method"
        build.say(
            f"The {cause} of the outlook changed. Its rows up to {stored.date.max():%Y-%m-%d} stay "
            f"as they were said. `cashflow run --select {tables.RESTATED_OUTLOOK.name}` works them out anew beside "
            "the record, and `cashflow restate` in it."
        )
    gaps = _gaps(build, pd.concat([stored, new]) if len(new) else stored, definition, work_out)
    return {spec.name: new, _REVISIONS.name: revisions, OUTLOOK_GAPS.name: gaps}


def _definition(past: Past) -> str:
    prices = {"price_sources": sources} if (sources := past.sources("raw_prices")) else {}
    return json.dumps(json.loads(past.definition(_VERSION, ["suspensions"])) | prices, sort_keys=True)


def _gaps(build: Build, record: pd.DataFrame, definition: str, work_out: _WorkOut) -> pd.DataFrame:
    """Rows of another method, or of other settings or sources, differ by intent. Those of half a download do not."""

    def intent(text: str) -> dict[str, object]:
        return dict(json.loads(text), partial_sources=None)

    def figures(rows: pd.DataFrame) -> pd.DataFrame:
        market = (rows if len(rows) else record[:0]).query("scope == 'market'")
        return market.assign(figure="outlook_" + market.horizon, value=market.growth)

    alike = [text for text in record.definition.unique() if intent(text) == intent(definition)]
    recorded = figures(record[record.definition.isin(alike)])
    if not (len(recorded) and can_compare(build, record)):
        return pd.DataFrame()
    tolerance = build.settings.nightly.outlook_drift_points
    return sampled_gaps(recorded, lambda days: figures(work_out(days)), build.previous(OUTLOOK_GAPS), tolerance)


@table_asset(tables.RESTATED_OUTLOOK, group="outlook", inputs=[*_INPUTS, _INDEX], on_demand=True)
def restate_outlook(build: Build) -> Tables:
    from cf_assets.groups.outlook.inputs import learned_panel
    from cf_models.outlook.scopes import scope_outlooks

    return {tables.RESTATED_OUTLOOK.name: scope_outlooks(*learned_panel(Past(build)))}
