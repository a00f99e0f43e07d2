"""Which baskets an event concerns, and what it pays them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cf_resources.alerts.events import Event
from cf_resources.storage.database import Connection

_HOLDINGS = """
    WITH held AS (
        SELECT
            basket, security_id, date, min(ticker) AS ticker, min(name) AS name,
            if(bool_or(is_notional), NULL, sum(quantity)) AS quantity
        FROM basket_holdings JOIN (SELECT basket, date, is_notional FROM basket_coverage) USING (basket)
        GROUP BY basket, security_id, date
    )
    SELECT held.security_id, basket, ticker, name, quantity, coalesce(factor, 1)
    FROM held ASOF LEFT JOIN splits ON splits.security_id = held.security_id AND held.date >= splits.date
    ORDER BY ALL"""


class Alert(Event):
    basket: str
    name: str | None
    quantity: float | None
    cash: float | None


def alerts_of(warehouse: Connection, events: Sequence[Event]) -> Iterator[Alert]:
    by_security = defaultdict(list)
    for event in events:
        by_security[event.security_id].append(event)
    for security_id, basket, ticker, name, quantity, factor in warehouse.sql(_HOLDINGS).fetchall():
        for event in by_security[security_id]:
            cash = round(quantity * event.base_amount / factor, 2) if quantity and event.base_amount else None
            told = event.model_dump() | {"ticker": event.ticker or ticker}
            yield Alert(**told, basket=basket, name=name, quantity=quantity, cash=cash)
