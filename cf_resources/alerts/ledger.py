"""What a home remembers of its alerts, so that each goes once, and the log that it keeps for its users."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from pydantic import BaseModel

from cf_resources.alerts.events import Event
from cf_resources.alerts.holdings import Alert
from cf_resources.alerts.messages import sentence
from cf_resources.spreadsheets import as_text
from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import Home

# How long after its date an event is still news.
NEWS_LASTS = timedelta(60)
_LOGGED = ("basket", "kind", "ticker", "date", "ex_date", "pay_date", "amount", "change", "cash", "p_cut")


class Ledger(BaseModel):
    is_simulated: bool = False
    # The last night, and the day after which it looked for events.
    night: date | None = None
    since: date = date.min
    # The marks of those events, of every payer: a basket that is added later does not take them for news.
    seen: dict[str, date] = {}
    # By basket and mark, the dates of all that was sent, for when nights are replayed.
    sent: dict[str, dict[str, list[date]]] = {}
    waiting: list[Alert] = []
    problems: list[str] = []

    def goes_on_to(self, night: date) -> bool:
        return self.night is not None and self.night <= night

    def news_among(self, events: Sequence[Event], since: date, night: date) -> list[Event]:
        """Move on to `night`. With no night before it to compare with, only what is dated that day is news."""
        if self.goes_on_to(night):
            self.seen = {mark: day for mark, day in self.seen.items() if day > since}
            news = [event for event in events if self.seen.keys().isdisjoint(event.marks())]
        else:
            news, self.seen = [event for event in events if event.date == night and event.kind != "risk"], {}
        self.seen |= {mark: event.date for event in events for mark in event.marks_covered()}
        self.night, self.since = night, since
        return news

    def queue(self, alerts: Iterable[Alert]) -> list[Alert]:
        """Return those that were neither sent nor waiting."""
        waiting = {(alert.basket, mark) for alert in self.waiting for mark in alert.marks()}

        def is_known(alert: Alert, mark: str) -> bool:
            days = self.sent.get(alert.basket, {}).get(mark, ())
            return (alert.basket, mark) in waiting or any(abs(alert.date - day) <= NEWS_LASTS for day in days)

        new = [alert for alert in alerts if not any(is_known(alert, mark) for mark in alert.marks())]
        self.waiting += new
        return new

    def note_as_sent(self, basket: str) -> None:
        for alert in self.waiting:
            for mark in alert.marks() if alert.basket == basket else ():
                self.sent.setdefault(basket, {}).setdefault(mark, []).append(alert.date)
        self.waiting = [alert for alert in self.waiting if alert.basket != basket]

    def save(self, home: Home) -> None:
        write_atomically(ledger_file(home), self.model_dump_json())


def ledger_file(home: Home) -> Path:
    return home.root / "alerts" / "ledger.json"


def read_ledger(home: Home) -> Ledger | None:
    """None if the file is damaged."""
    try:
        return Ledger.model_validate_json(ledger_file(home).read_bytes())
    except FileNotFoundError:
        return Ledger()
    except (OSError, ValueError):
        return None


def alert_problems(home: Home) -> list[str]:
    """What went wrong with the last night's alerts."""
    return (read_ledger(home) or Ledger()).problems


def log(home: Home, ledger: Ledger, outcomes: Sequence[tuple[str, Alert]]) -> None:
    file, lines, now = ledger_file(home).with_name("log.csv"), io.StringIO(), f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S}"
    writer, earlier = csv.writer(lines), file.read_bytes() if file.exists() else b""
    if not earlier:
        writer.writerow(["logged_at", "night", "outcome", *_LOGGED, "text", "simulated"])
    for outcome, alert in outcomes:
        facts = [getattr(alert, name) for name in _LOGGED]
        writer.writerow(map(as_text, [now, ledger.night, outcome, *facts, sentence(alert), ledger.is_simulated]))
    write_atomically(file, earlier + lines.getvalue().encode())
