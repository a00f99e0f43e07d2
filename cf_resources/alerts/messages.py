"""A basket's alerts of one night, in words."""

import html
import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import get_args

from cf_resources.alerts.events import Kind
from cf_resources.alerts.holdings import Alert
from cf_resources.plurals import counted

_MOST_LINES = 12  # Slack cuts a text at about 4,000 characters
_NOUNS: dict[Kind, str] = {
    "suspension": "suspension",
    "cut": "cut",
    "missed": "missed dividend",
    "risk": "risk warning",
    "special": "special dividend",
    "start": "new dividend",
    "raise": "raise",
    "unchanged": "unchanged dividend",
}
# Chats share no escape for these. Each gets a look-alike, or a space of no width that breaks a mention.
_INERT = str.maketrans({"*": "∗", "`": "'", "~": "∼", "[": "(", "]": ")", "|": "¦", "@": "@\u200b"})
_EMPHASIS = re.compile(r"(?<![^\W_])_|_(?![^\W_])")


def in_order(alerts: Sequence[Alert]) -> list[Alert]:
    """The gravest kind first, and within it the most cash."""
    return sorted(alerts, key=lambda a: (get_args(Kind).index(a.kind), -abs(a.cash or 0), a.ticker or "", a.date))


def message(alerts: Sequence[Alert], night: date, is_simulated: bool) -> str:
    """Of one basket, whose alerts are in order."""
    label = " (simulated demo market)" if is_simulated else ""
    lines = [f"cashflow: {alerts[0].basket} on {night}{label}. {_counts(alerts)}."]
    lines += [f"• {sentence(alert)}" for alert in alerts[:_MOST_LINES]]
    if rest := alerts[_MOST_LINES:]:
        lines.append(f"Not shown: {_counts(rest)}. The home's alerts/log.csv has them all.")
    return "\n".join(map(_as_plain_text, lines))


def sentence(alert: Alert) -> str:
    firm = alert.ticker or alert.security_id
    firm = _brief(firm, 20) + (f" ({_brief(alert.name, 40)})" if alert.name and alert.name != firm else "")
    evidence = f" {_brief(alert.evidence, 160).rstrip('.')}." if alert.evidence else ""
    if alert.kind == "risk":
        return (
            f"{firm} has a {alert.p_cut:.0%} chance of a cut within a year, up from {alert.earlier_p_cut:.1%} "
            f"on {alert.earlier_date}.{evidence}"
        )
    if alert.kind == "suspension":
        return f"{firm} suspended its dividend on {alert.date}.{evidence}"
    if alert.kind == "missed":
        return f"{firm} may have stopped paying, or the files lack a dividend.{evidence}"
    days = {"declared": alert.date if alert.is_declared else None, "ex-date": alert.ex_date, "payable": alert.pay_date}
    dates = ", ".join(f"{name} {day}" for name, day in days.items() if day).capitalize()
    return f"{firm} {_dividend(alert)}. {dates}.{_cash(alert)}"


def _dividend(alert: Alert) -> str:
    amount, previous = _per_share(alert.amount or 0), _per_share(alert.previous_amount or 0)
    if alert.kind == "special":
        return f"pays {amount}, which {'looks like' if alert.is_inferred else 'is'} a special dividend"
    if alert.kind == "start":
        return f"pays {amount}, with no regular dividend in the 15 months before"
    if alert.annual_change is not None:
        return f"pays {amount} after {previous}, for a period of another length: {alert.annual_change:+.1%} for a year"
    if alert.kind == "unchanged":
        return f"pays {amount}, unchanged"
    return (
        f"{'raised' if alert.kind == 'raise' else 'cut'} its dividend to {amount} from {previous} ({alert.change:+.1%})"
    )


def _cash(alert: Alert) -> str:
    if alert.cash is None or alert.quantity is None:
        return ""
    shares = f"{abs(alert.quantity):,.3f}".rstrip("0").rstrip(".")
    if alert.quantity < 0:
        return f" ${-alert.cash:,.2f} owed on {shares} shares sold short."
    return f" ${alert.cash:,.2f} on {shares} share{'' if shares == '1' else 's'}."


def _per_share(amount: float) -> str:
    return "$" + re.sub(r"0{1,3}$", "", f"{amount:,.5f}")


def _counts(alerts: Sequence[Alert]) -> str:
    return ", ".join(counted(number, _NOUNS[kind]) for kind, number in Counter(a.kind for a in alerts).items())


def _brief(text: str, width: int) -> str:
    """On one line."""
    line = " ".join(text.split())
    return line if len(line) <= width else line[: width - 1] + "…"


def _as_plain_text(line: str) -> str:
    return html.escape(_EMPHASIS.sub("＿", line.translate(_INERT)), quote=False)
