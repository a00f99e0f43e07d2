"""What the warehouse says that payers did lately: their dividends, their suspensions, and sharp rises in their risk."""

import datetime as dt
from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import BaseModel

from cf_resources.storage.database import Connection

Kind = Literal["suspension", "cut", "missed", "risk", "special", "start", "raise", "unchanged"]  # the gravest first
# A rise is sharp if it passes one of these chances, at that multiple of the lowest of the last three month ends.
RISK_LEVELS, RISK_MULTIPLE = (0.15, 0.3, 0.6), 2

_DIVIDENDS = """
    WITH parts AS (
        SELECT
            security_id, due_on, known_on, base_amount, true_amount, ticker, declaration_date, ex_date, pay_date,
            bases.kind <> 'special' AND inferred.payment_id NOT NULL AS is_inferred,
            bases.kind = 'special' OR is_inferred AS is_special
        FROM payment_bases AS bases
        JOIN screened_payments USING (payment_id, security_id)
        LEFT JOIN inferred_specials AS inferred USING (payment_id)
        WHERE NOT in_wrong_unit AND base_amount > 0 AND known_on BETWEEN $since - 800 AND $night
    ),
    payments AS (
        SELECT
            security_id, due_on, is_special, min(ticker) AS ticker, max(known_on) AS date,
            count(declaration_date) > 0 AS is_declared, max(ex_date) AS ex_date, max(pay_date) AS pay_date,
            round(sum(true_amount), 8) AS amount, sum(base_amount) AS base, bool_and(is_inferred) AS is_inferred
        FROM parts
        GROUP BY security_id, due_on, is_special
    ),
    compared AS (
        SELECT
            *,
            if(NOT is_special AND due_on - lag(due_on) OVER history < 450, base / lag(base) OVER history, NULL) AS step
        FROM payments
        LEFT JOIN (SELECT security_id, due_on, ratio FROM payment_periods WHERE reading <> 'extra')
            USING (security_id, due_on)
        WINDOW history AS (PARTITION BY security_id, is_special ORDER BY due_on)
    )
    SELECT
        security_id, ticker, date, is_declared, is_inferred, ex_date, pay_date, amount, base AS base_amount,
        round(amount / step, 8) AS previous_amount,
        round(step - 1, 6) AS change,
        -- A firm that goes from quarterly to monthly payments has not cut by two thirds.
        if(abs(ratio / step - 1) > 0.001, round(ratio - 1, 6), NULL) AS annual_change,
        CASE
            WHEN is_special THEN 'special'
            WHEN step IS NULL THEN 'start'
            WHEN coalesce(annual_change, change) >= 0.0005 THEN 'raise'
            WHEN coalesce(annual_change, change) <= -0.0005 THEN 'cut'
            ELSE 'unchanged'
        END AS kind
    FROM compared
    WHERE date > $since"""
_SUSPENSIONS = """
    WITH classes AS (
        SELECT firm_id, security_id, arg_max(ticker, ex_date) AS ticker FROM screened_payments GROUP BY ALL
    )
    SELECT
        security_id, classes.ticker, date, if(status = 'confirmed', 'suspension', 'missed') AS kind, evidence,
        last_dividend_date
    FROM suspensions
    JOIN classes USING (firm_id)
    WHERE date > $since AND date <= $night AND coalesce(end_date > $night, true)"""
_LATEST_RISKS = "FROM cut_risk WHERE date > $since AND date = (SELECT max(date) FROM cut_risk WHERE date <= $night)"
TABLES_READ = ("payment_bases", "screened_payments", "inferred_specials", "payment_periods", "suspensions", "cut_risk")


class Event(BaseModel):
    risk_levels: ClassVar[tuple[float, ...]] = RISK_LEVELS

    kind: Kind
    security_id: str
    ticker: str | None
    date: dt.date
    # Of a dividend. Without a declaration, `date` is its ex-date. `base_amount` is for a share from before any split.
    is_declared: bool | None = None
    ex_date: dt.date | None = None
    pay_date: dt.date | None = None
    amount: float | None = None
    base_amount: float | None = None
    previous_amount: float | None = None
    change: float | None = None
    annual_change: float | None = None
    is_inferred: bool | None = None  # a special that the source does not call one
    # Of a suspension or a risk.
    evidence: str | None = None
    last_dividend_date: dt.date | None = None
    p_cut: float | None = None
    earlier_p_cut: float | None = None
    earlier_date: dt.date | None = None

    def marks(self) -> list[str]:
        """Two events that share a mark are one, though a vendor has since corrected a date, an amount or a name."""
        if self.p_cut is not None:
            return self._marked(f"risk {max(level for level in self.risk_levels if level <= self.p_cut)}")
        if self.amount is None:
            return self._marked(f"{self.kind} on {self.date}", f"{self.kind} after {self.last_dividend_date}")
        kind = "special" if self.kind == "special" else "regular"
        return self._marked(
            f"{kind} due {self.ex_date or self.pay_date or self.date}", f"{kind} of {self.amount} on {self.date}"
        )

    def marks_covered(self) -> list[str]:
        """Its own, and those of the lower levels of risk, to which a fall is no news."""
        return self.marks() + self._marked(
            *(f"risk {level}" for level in self.risk_levels if level <= (self.p_cut or 0))
        )

    def _marked(self, *facts: str) -> list[str]:
        firms = dict.fromkeys(filter(None, (self.security_id, self.ticker)))
        return [f"{firm} {fact}" for firm in firms for fact in facts]


def sharp_rises(level: float = RISK_LEVELS[0], multiple: float = RISK_MULTIPLE) -> str:
    """A query on `days`, the rows of cut_risk to judge."""
    return f"""
        SELECT
            days.security_id, days.ticker, days.date, 'risk' AS kind, days.p_cut, days.driver_1 AS evidence,
            min(earlier.p_cut) AS earlier_p_cut, arg_min(earlier.date, (earlier.p_cut, earlier.date)) AS earlier_date
        FROM days
        JOIN cut_risk AS earlier
            ON earlier.security_id = days.security_id AND date_diff('month', earlier.date, days.date) BETWEEN 1 AND 3
        WHERE days.p_cut >= {level}
        GROUP BY ALL
        HAVING days.p_cut >= {multiple} * earlier_p_cut"""


def recent_events(warehouse: Connection, since: dt.date, night: dt.date) -> Iterator[Event]:
    """Those of every payer, dated after `since`."""
    for query in (_DIVIDENDS, _SUSPENSIONS, f"WITH days AS ({_LATEST_RISKS}) {sharp_rises()}"):
        result = warehouse.execute(query, {"since": since, "night": night})
        names = [column[0] for column in result.description]
        yield from (Event(**dict(zip(names, row, strict=True))) for row in result.fetchall())
