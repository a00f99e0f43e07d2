"""From a stored what-if and the base case's tables to its results."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from cf_resources.baskets.what_ifs import BrokenWhatIf, WhatIf
from cf_resources.calendar import trading_days
from cf_resources.storage.sql import Relation, select
from cf_resources.tables.industries import INDUSTRIES
from cf_resources.tables.schema import to_frame

INPUTS = (
    *("payments_ahead", "outlook_parts", "regular_dividends", "splits"),
    *("scope_members", "basket_holdings", "security_payments", "basket_income", "basket_year"),
    *("index_divisors", "index_points", "futures_points"),
)
_DAY = "(SELECT max(date) FROM payments_ahead)"
# Each security that has ever paid, with the shares of the day by which the outlook weighs it.
_PAYERS = f"""
    SELECT security_id, industry, coalesce(base_shares * coalesce(factor, 1), 0) AS shares
    FROM (
        FROM regular_dividends WHERE known_on <= {_DAY}
        QUALIFY row_number() OVER (PARTITION BY security_id ORDER BY due_on DESC) = 1
    )
    LEFT JOIN (SELECT security_id, arg_max(factor, date) AS factor FROM splits WHERE date <= {_DAY} GROUP BY ALL)
        USING (security_id)
    ORDER BY security_id"""
_MEMBERS = f"""
    SELECT unnest(['market', industry]) AS scope, security_id FROM ({_PAYERS})
    UNION ALL
    SELECT scope, security_id FROM scope_members WHERE {_DAY} BETWEEN start_date AND end_date
    ORDER BY ALL"""
_POINTS = """
    SELECT basket AS scope, measure, period, first_day, last_day, expected AS base, divisor
    FROM (SELECT *, 'points' AS measure FROM index_points UNION ALL SELECT *, 'futures_points' FROM futures_points)
    JOIN index_divisors USING (basket)
    WHERE last_day > {day}
    ORDER BY ALL"""
_INCOME = """
    SELECT basket AS scope, 'income' AS measure, period, expected AS base FROM basket_income
    UNION ALL
    SELECT basket, 'income', '{next_year}', expected FROM basket_year
    ORDER BY ALL"""
_RESULT = ["scope", "measure", "period", "base", "value"]


class WorkedOut(NamedTuple):
    """One what-if's rows of what_ifs, what_if_lines and what_if_results."""

    about: pd.DataFrame
    lines: pd.DataFrame
    results: pd.DataFrame


class BaseCase:
    """The tables of INPUTS, read once for all what-ifs."""

    def __init__(self, tables: Mapping[str, Relation]) -> None:
        from cf_models.baskets.income import NEXT_YEAR

        def read(query: str) -> pd.DataFrame:
            return to_frame(select(query, tables))

        self.payers, self.members = read(_PAYERS), read(_MEMBERS)
        self.ahead = read("FROM payments_ahead").merge(self.payers, on="security_id")
        self.day: pd.Timestamp = self.ahead.date.max()
        self.parts = read(f"FROM outlook_parts WHERE date = {_DAY}")
        self.holdings, self.payments = read("FROM basket_holdings"), read("FROM security_payments")
        self.income, self.points = read(_INCOME.format(next_year=NEXT_YEAR)), read(_POINTS.format(day=_DAY))


def worked_out(what_if: WhatIf | BrokenWhatIf, base: BaseCase) -> WorkedOut:
    from cf_models.baskets.what_if import lines_in_force

    about, nothing = pd.DataFrame({"what_if": [what_if.name], "date": base.day}), pd.DataFrame()
    if isinstance(what_if, BrokenWhatIf):
        return WorkedOut(about.assign(problem=what_if.problem), nothing, nothing)
    lines = pd.DataFrame([dict(change) for change in what_if.changes]).astype({"security_id": "str"})
    lines = lines.assign(what_if=what_if.name, start_date=pd.to_datetime(lines.start_date))
    firms, scopes = lines[lines.kind == "firm"], lines[lines.kind != "firm"].drop(columns="security_id")
    reached = pd.concat(
        [
            firms[firms.security_id.isin(base.payers.security_id)],
            scopes.merge(base.members, left_on="who", right_on="scope"),
        ],
        ignore_index=True,
    )
    paying = lines_in_force(base.ahead, reached).drop_duplicates(["row", "security_id"])
    lines["n_payers"] = lines.row.map(paying.row.value_counts()).fillna(0).astype(int)
    # A firm that has since been bought changes nothing, and the results still hold.
    lost = lines[~lines.row.isin(reached.row) & ~lines.who.isin(INDUSTRIES)]
    if base.ahead.empty:
        return WorkedOut(about.assign(problem="There is no outlook for it to change."), lines, nothing)
    if len(lost):
        row, kind, who = lost[["row", "kind", "who"]].iloc[0]
        fate = "is no longer in the files" if kind == "firm" else f"is gone, or has no members on {base.day:%F}"
        return WorkedOut(about.assign(problem=f"In its row {row}, the {kind} {who} {fate}."), lines, nothing)
    results = pd.concat([each[_RESULT] for each in _results(base, reached)]).assign(what_if=what_if.name)
    return WorkedOut(about.assign(n_payers=paying.security_id.nunique()), lines, results)


def _results(base: BaseCase, reached: pd.DataFrame) -> Iterator[pd.DataFrame]:
    from cf_models.baskets import what_if
    from cf_models.baskets.income import income_periods

    changed, holdings = what_if.changed_payments(base.payments, reached), base.holdings
    for basket, rows in base.income.merge(income_periods(base.day), on="period").groupby("scope"):
        yield rows.assign(value=what_if.income_under(rows, holdings[holdings.basket == basket], changed, base.day))
    for (basket, divisor), rows in base.points.groupby(["scope", "divisor"]):
        yield rows.assign(value=what_if.points_under(rows, holdings[holdings.basket == basket], changed, divisor))

    ahead, sessions = base.ahead, trading_days(base.day.year, base.day.year)
    dollars = ahead.shares * ahead.expected_amount * what_if.changes(ahead, reached)
    added = pd.concat(
        (dollars * weight).groupby(ahead.security_id).sum().reset_index(name="added").assign(horizon=horizon)
        for horizon, weight in what_if.horizon_weights(ahead.ex_date, base.day, sessions).items()
    )
    growth = what_if.growth_under(base.parts, base.members, added)
    yield growth.assign(measure="growth", period=growth.horizon)
