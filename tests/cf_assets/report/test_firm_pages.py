"""Every real firm's page, in a browser: its tiles against the payments listed under them."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from cf_resources.storage.home import Home
from tests.cf_assets.report.test_report import drawn, numbers, reading
from tests.support import query

pytestmark = pytest.mark.xdist_group("real")

# Drawing hundreds of charts would take minutes, and none is read.
READ_PAGES = """async () => {
  window.plot = () => {};
  const all = (place, selector) => [...place.querySelectorAll(selector)];
  const text = (each) => each.textContent;
  const pages = [];
  for (const firm of (await firmData()).firms) {
    await openFirm(firm.firm_id);
    all(firmView, "button").forEach((button) => button.click());
    const tiles = all(firmView, ".tile").map((tile) => [...tile.childNodes].map(text));
    const tables = all(firmView, ".scroll").map((table) => [
      text(table.previousSibling.previousSibling), all(table, "tr").map((row) => [...row.cells].map(text)),
    ]);
    pages.push({ ticker: firm.ticker, tiles, tables });
  }
  return JSON.stringify(pages);
}"""


class Page:
    """Of a firm with several classes of stock, the rows of the one that its tiles name."""

    def __init__(self, ticker, tiles, tables):
        self.tiles = {name: (value, context) for name, value, context in tiles}
        named = re.match(r"(\S+), a share", tiles[0][2])
        self.ticker = named[1] if named else ticker
        self.tables = {title: [dict(zip(head, row, strict=True)) for row in rows] for title, (head, *rows) in tables}
        self.to_come, paid = (
            [row for row in self.tables.get(title, []) if not named or row.get("Ticker", self.ticker) == self.ticker]
            for title in ("Outlook", "Dividends")
        )
        self.regular = [row for row in paid if not row.get("Kind")]


def column(rows, name):
    return np.array(numbers(row[name] for row in rows))


def tile_faults(page):
    if page.regular and page.tiles["Latest regular dividend"][0] != page.regular[0]["Amount"]:
        yield "the latest dividend is not the first listed"
    if bool(page.to_come) != ("Next payment" in page.tiles) or bool(page.to_come) != (
        "Outlook, next year" in page.tiles
    ):
        yield "its tiles and its list disagree on whether it has an outlook"
    elif page.to_come:
        first, (amount, context) = page.to_come[0], page.tiles["Next payment"]
        if first["Status"] == "suspended":
            if amount != "None" or column(page.to_come, "Amount").any():
                yield "a suspended firm has an amount"
        elif amount != first["Amount"] or first["Status"] not in context or first["Ex-date"] not in context:
            yield "the next payment is not the first listed"


def schedule_faults(page, today):
    for before, row in zip([None, *page.to_come], page.to_come, strict=False):
        if row["Status"] == "expected" and not today < row["Declared"] <= row["Ex-date"]:
            yield "an expected declaration is past, or after its ex-date"
        if row["Status"] in ("suspended", "overdue") and (row.get("Declared") or row.get("Paid")):
            yield "a payment that is not expected has dates"
        is_likely = row.get("Chance of a raise") and numbers([row["Chance of a raise"]])[0] > 50
        if before and is_likely and np.diff(column([before, row], "Amount")) < 0:
            yield "the amount falls on a likely raise"
    pulls = page.tables.get("Pull on the index", [])
    dollars, per_share, shares = (
        1 + column(pulls, n) / 100 for n in ("Dollars on the year", "Per share", "Share count")
    )
    if not np.allclose(dollars, per_share * shares, rtol=2e-3, atol=2e-3):
        yield "growth in dollars is not that per share times that in shares"


def growth_faults(page, today, n, splits):
    """`n` payments make the firm's year."""
    shown = page.tiles["Outlook, next year"][0]
    year, paid = page.to_come[:n], [row for row in page.regular if row["Ex-date"] <= today][:n][::-1]
    gaps = [
        (pd.Timestamp(new["Ex-date"]) - pd.Timestamp(old["Ex-date"])).days for new, old in zip(year, paid, strict=False)
    ]
    has_pairs = len(gaps) == n and all(abs(gap - 365) < min(75, 220 / n) for gap in gaps)
    if shown == "No figure":
        if has_pairs:
            yield "a whole year of payments has no growth"
    elif not has_pairs:
        yield f"{shown} rests on no year of payments"
    else:
        since = [splits.ratio[splits.date > row["Ex-date"]].prod() for row in paid]
        listed = 100 * (column(year, "On average").sum() / (column(paid, "Amount") / since).sum() - 1)
        if abs(numbers([shown])[0] - listed) > 0.15:
            yield f"{shown} stands over payments that give {listed:+.1f}%"


def read_pages(browser, root):
    with reading(browser, Home(root)) as tab:
        drawn(tab, "morning")
        return [Page(**page) for page in json.loads(tab.evaluate(READ_PAGES))]


def faults_of(pages, root):
    today = f"{query(root, 'SELECT max(date) AS day FROM firm_outlook').day[0]:%F}"
    latest = query(root, "FROM regular_dividends QUALIFY due_on = max(due_on) OVER (PARTITION BY ticker)")
    latest = latest.set_index("ticker")
    splits = query(
        root,
        f"""SELECT security_id, date, factor / lag(factor, 1, 1) OVER (PARTITION BY security_id ORDER BY date) AS ratio
        FROM splits WHERE date <= '{today}'""",
    )
    faults = []
    for page in pages:
        found = [*tile_faults(page), *schedule_faults(page, today)]
        if page.to_come and "Outlook, next year" in page.tiles:
            own = latest.loc[page.ticker]
            found += growth_faults(page, today, own.frequency, splits[splits.security_id == own.security_id])
        faults += [f"{page.ticker}: {fault}" for fault in found]
    return faults


def test_every_firms_tiles_agree_with_the_payments_listed_on_its_page(real_home, browser):
    pages = read_pages(browser, real_home)
    outlooks = {page.ticker: page.tiles["Outlook, next year"][0] for page in pages if page.to_come}
    (merged,) = (page.tables["Pull on the index"][0] for page in pages if page.ticker == "IP")

    assert faults_of(pages, real_home) == []
    assert sum(shown != "No figure" for shown in outlooks.values()) > 330
    assert {outlooks[ticker] for ticker in ("INTC", "MGM", "COO")} == {"No figure"}
    assert min(numbers(outlooks[ticker] for ticker in ("COST", "STZ", "AES", "LW", "A"))) > 0
    assert (merged["Dollars on the year"], merged["Per share"]) == ("+55.1%", "0.0%")
