"""The rules that compare a delivery with the last accepted one, payment by payment."""

from collections.abc import Iterator
from datetime import date

import pandas as pd
import pyarrow as pa

from cf_resources.deliveries.verdicts import BROAD_MARKET, FAULT_COLUMNS, Unaccepted, Verdict
from cf_resources.plurals import counted
from cf_resources.storage.sql import Relation, select
from cf_resources.tables.schema import to_frame

# `weight` is what the change takes from or adds to a year's dividends, as a share of them.
_CHANGES = """
    WITH span AS (
        SELECT min(due_on) AS first_day FROM delivered
    ),
    visible AS MATERIALIZED (
        FROM accepted, span
        WHERE NOT is_set_aside AND NOT is_doubted AND known_on <= DATE '{as_of}'
            -- From the same files, a difference is only what another day knows.
            AND edition <> '{edition}'
            -- A feed that keeps a fixed number of years loses its oldest days.
            AND NOT (due_on < first_day AND first_day <= (SELECT min(due_on) + 45 FROM accepted))
    ),
    gone AS MATERIALIZED (FROM visible ANTI JOIN delivered USING (security_id, due_on)),
    come AS MATERIALIZED (FROM delivered ANTI JOIN accepted USING (security_id, due_on)),
    -- A corrected ex-date, or a renamed firm, is the same payment.
    twins AS (
        SELECT gone.security_id, gone.due_on, come AS now FROM gone JOIN come USING (security_id)
        WHERE abs(gone.due_on - come.due_on) <= 20 OR gone.declaration_date = come.declaration_date
        UNION ALL
        SELECT gone.security_id, gone.due_on, come FROM gone JOIN come USING (due_on, known_on, amount)
        UNION ALL
        SELECT security_id, due_on, delivered FROM visible JOIN delivered USING (security_id, due_on)
    ),
    paired AS (
        SELECT
            visible.*, now,
            due_on > max(known_on) OVER () - 730 AS is_recent,
            now.amount / nullif(amount, 0) AS ratio,
            -- With no share counts, a split shows only in that the vendor restates all earlier amounts alike.
            first(ratio) OVER (PARTITION BY security_id ORDER BY due_on) AS first_ratio,
            CASE
                WHEN now IS NULL AND security_id NOT IN (SELECT security_id FROM delivered) THEN 'firms_gone'
                WHEN now IS NULL THEN 'withdrawn'
                WHEN abs(now.amount / amount - 1) > 1e-6 AND abs(now.dollars - dollars) > 1e-6 * dollars
                    THEN 'amounts_changed'
                WHEN abs(now.dollars - dollars) > 1e-6 * dollars THEN 'dollars_changed'
                WHEN abs(ratio - 1) > 1e-6 AND NOT now.is_in_dollars THEN if(
                    abs(first_ratio - 1) > 0.01 AND abs(ratio / first_ratio - 1) < 0.01, '{restated}', 'amounts_changed'
                )
                WHEN coalesce(abs(now.declaration_date - declaration_date) > 7, declaration_date IS NOT NULL)
                    THEN 'dates_changed'
            END AS rule
        FROM visible
        LEFT JOIN (SELECT security_id, due_on, min(now) AS now FROM twins GROUP BY ALL) USING (security_id, due_on)
    )
    SELECT
        rule, security_id, ticker, due_on AS date, coalesce(now.file, file) AS file, is_recent,
        CASE
            WHEN rule IN ('dates_changed', '{restated}') THEN dollars
            WHEN now.dollars = dollars THEN dollars * abs(ratio - 1)
            ELSE abs(coalesce(now.dollars, 0) - dollars)
        END / market_dollars AS weight,
        CASE
            WHEN rule IN ('amounts_changed', '{restated}') THEN format('${{}}, now ${{}}', amount, now.amount)
            WHEN rule = 'dollars_changed' AND NOT now.is_in_dollars THEN 'no share count now'
            WHEN rule = 'dollars_changed' THEN format('${{:,.0f}} in all, now ${{:,.0f}}', dollars, now.dollars)
            WHEN rule = 'dates_changed'
                THEN concat('declared ', declaration_date, ', now ', coalesce(now.declaration_date::VARCHAR, 'undated'))
            ELSE format('${{}}', amount)
        END AS detail
    FROM paired WHERE rule IS NOT NULL ORDER BY security_id, date"""
_PAYERS = """
    SELECT count(DISTINCT security_id) AS payers FROM accepted
    WHERE due_on > (SELECT max(known_on) - 365 FROM accepted)"""

# What happened, and how much of a year's dividends may be touched in the last two years, and in any earlier one.
# A firm whose last dividend is 0.05% of the year's moves the headline by 0.2 points when it seems to stop.
_RULES = {
    "withdrawn": ("were withdrawn", 0.0005, 0.01),
    "amounts_changed": ("changed in amount", 0.0005, 0.01),
    "firms_gone": ("left with all of their firms' history", 0.04, 0.04),
    "dollars_changed": ("changed in dollars, through share counts or splits", 0.02, 0.02),
    "dates_changed": ("lost their declaration date, or had it moved by over a week", 0.02, 0.1),
}
COMPARISONS = tuple(_RULES)
_FEW_PAYMENTS = 2
# Amounts that were restated as for a split. A few firms do split at once, or this share of them.
_RESTATED, _FEW_SPLITS, _SPLITTING_SHARE = "restated", 2, 0.02


def judge_changes(
    accepted: pa.Table, delivered: Relation, as_of: date | None, edition: str, unaccepted: Unaccepted
) -> Iterator[Verdict]:
    """`accepted` and `delivered` are the tables `accepted_payments` and `delivered_payments`."""
    tables = {"accepted": accepted, "delivered": delivered}
    changes = to_frame(select(_CHANGES.format(as_of=as_of or date.max, edition=edition, restated=_RESTATED), tables))
    payers = select(_PAYERS, tables)["payers"][0].as_py()
    is_broad = payers >= BROAD_MARKET
    if changes.security_id[changes.rule == _RESTATED].nunique() > max(_FEW_SPLITS, _SPLITTING_SHARE * payers):
        changes["rule"] = changes.rule.replace(_RESTATED, "amounts_changed")
    for rule in _RULES:
        faults = unaccepted(rule, changes[changes.rule == rule])
        is_trifle = faults.empty or (len(faults) <= _FEW_PAYMENTS and not is_broad)
        yield Verdict(rule) if is_trifle else _weighed(rule, faults)


def _weighed(rule: str, faults: pd.DataFrame) -> Verdict:
    what, recent_limit, old_limit = _RULES[rule]
    periods = faults.groupby(faults.date.dt.year.where(~faults.is_recent, 0)).weight.sum()
    limits = pd.Series(old_limit, periods.index).where(periods.index > 0, recent_limit)
    worst = (periods / limits).idxmax()
    first, last = faults.date.min(), faults.date.max()
    dates = f"ex-dates {first:%F} to {last:%F}" if first < last else f"ex-date {last:%F}"
    summary = (
        f"{counted(len(faults), 'dividend')} of {counted(faults.security_id.nunique(), 'firm')} {what} "
        f"({dates}). "
        f"{f'In {worst}' if worst else 'In the last two years'} that comes to {periods[worst]:.2%} of a year's "
        f"dividends, where {limits[worst]:.2%} may pass"
    )
    return Verdict(rule, 100 * periods[worst], 100 * limits[worst], summary, faults[FAULT_COLUMNS])
