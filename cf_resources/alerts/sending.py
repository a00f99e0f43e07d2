"""After a night is published, sends each basket's news as one message."""

from datetime import date

from cf_resources.alerts.events import TABLES_READ, recent_events
from cf_resources.alerts.holdings import Alert, alerts_of
from cf_resources.alerts.ledger import NEWS_LASTS, Ledger, ledger_file, log, read_ledger
from cf_resources.alerts.messages import in_order, message
from cf_resources.alerts.webhooks import ALERT_VARIABLE, is_set, post
from cf_resources.plurals import counted
from cf_resources.storage.database import Connection, open_warehouse
from cf_resources.storage.home import Home

_NEEDED = {*TABLES_READ, "sample_rules", "splits", "baskets", "basket_holdings", "basket_coverage"}


def send_alerts(home: Home, night: date) -> int:
    """Return how many went. With no address it only notes the night's events, which are then history.

    Call it with the home's lock held.
    """
    with open_warehouse(home) as warehouse:
        if (last_day := _last_day(warehouse)) is None:
            return 0
        ledger = _opened_ledger(home, is_simulated=warehouse.sql("SELECT simulated FROM about").fetchall() == [(True,)])
        since = max(min(night, last_day) - NEWS_LASTS, ledger.since if ledger.goes_on_to(night) else date.min)
        news = ledger.news_among(list(recent_events(warehouse, since, night)), since, night)
        baskets = {name for (name,) in warehouse.sql("SELECT basket FROM baskets").fetchall()}
        dropped = [alert for alert in ledger.waiting if alert.date <= since or alert.basket not in baskets]
        ledger.waiting = [alert for alert in ledger.waiting if alert not in dropped]
        new = ledger.queue(alerts_of(warehouse, news)) if is_set(ALERT_VARIABLE) else []
    outcomes = [("dropped", alert) for alert in dropped]
    ledger.save(home)  # first: what cannot be remembered would be sent again every night
    for basket in sorted({alert.basket for alert in ledger.waiting}) if is_set(ALERT_VARIABLE) else ():
        outcomes += _send(ledger, basket, night, new)
        ledger.save(home)
    if outcomes:
        log(home, ledger, outcomes)
    return sum(outcome == "sent" for outcome, _ in outcomes)


def _last_day(warehouse: Connection) -> date | None:
    """That the dividends cover. None if there are none, or a run of some assets has left a table unbuilt."""
    if _NEEDED - {name for (name,) in warehouse.sql("SHOW TABLES").fetchall()}:
        return None
    day: date | None = warehouse.sql("SELECT max(last_day) FROM sample_rules").fetchall()[0][0]
    return day


def _opened_ledger(home: Home, is_simulated: bool) -> Ledger:
    ledger = read_ledger(home)
    if ledger is None:
        problem = f"{ledger_file(home)} was damaged, so the alerts start anew from this night's announcements."
        return Ledger(is_simulated=is_simulated, problems=[problem])
    if ledger.is_simulated != is_simulated:  # real data has replaced the demo
        return Ledger(is_simulated=is_simulated)
    ledger.problems = []
    return ledger


def _send(ledger: Ledger, basket: str, night: date, new: list[Alert]) -> list[tuple[str, Alert]]:
    """Return what to log. An alert that fails again is not logged again."""
    alerts = in_order([alert for alert in ledger.waiting if alert.basket == basket])
    listed = [alert.model_dump(mode="json", exclude={"base_amount"}, exclude_none=True) for alert in alerts]
    fields = {"basket": basket, "night": str(night), "simulated": ledger.is_simulated, "alerts": listed}
    if problem := post(ALERT_VARIABLE, message(alerts, night, ledger.is_simulated), fields):
        ledger.problems.append(f"{problem} The next night tries {basket}'s {counted(len(alerts), 'alert')} again.")
        return [("waiting", alert) for alert in in_order(new) if alert.basket == basket]
    ledger.note_as_sent(basket)
    return [("sent", alert) for alert in alerts]
