"""How many alerts a list of 30 payers gets in a year, and what follows a sharp rise in risk, night by night.

    python -m benchmarks.alerts HOME

HOME is a finished home with daily prices.
"""

import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from cf_models.outlook import cuts, watch
from cf_models.outlook.panel import Panel, day_numbers
from cf_models.outlook.risk import Risk
from cf_resources.alerts.events import RISK_LEVELS, RISK_MULTIPLE, Event, recent_events, sharp_rises
from cf_resources.alerts.ledger import NEWS_LASTS, Ledger
from cf_resources.calendar import trading_days
from cf_resources.storage.database import Connection, open_warehouse
from cf_resources.storage.home import Home
from cf_resources.tables.industries import INDUSTRIES

# A year's outcomes are known for each night.
FIRST, LAST = date(2015, 1, 1), date(2024, 9, 30)
RULES = {
    "in use": (RISK_LEVELS, RISK_MULTIPLE),
    "from 5%": ((0.05, *RISK_LEVELS), RISK_MULTIPLE),
    "from 10%": ((0.1, *RISK_LEVELS[1:]), RISK_MULTIPLE),
    "from 30%": (RISK_LEVELS[1:], RISK_MULTIPLE),
    "the level alone": (RISK_LEVELS, 0),
}
CUTS = """
    SELECT security_id, known_on AS date FROM regular_dividends WHERE ratio <= 0.8
    UNION SELECT security_id, date FROM suspensions JOIN (SELECT DISTINCT firm_id, security_id FROM regular_dividends)
        USING (firm_id) WHERE withdrawn_on IS NULL"""
SCORES = f"""
    WITH cuts AS ({CUTS}),
    pairs AS (
        SELECT security_id, sent.date AS sent_on, cuts.date AS cut_on FROM sent JOIN cuts USING (security_id)
        WHERE cuts.date - sent.date::DATE BETWEEN 1 AND 365
    )
    SELECT
        (SELECT count(DISTINCT (security_id, sent_on)) FROM pairs) / (SELECT count(*) FROM sent) AS followed_by_a_cut,
        avg(((security_id, date) IN (SELECT (security_id, cut_on) FROM pairs))::INTEGER) AS cuts_warned_of
    FROM cuts WHERE date BETWEEN DATE '{FIRST}' + 365 AND '{LAST}'"""


def nightly_risks(warehouse: Connection) -> pd.DataFrame:
    """The rows that cut_risk would have had for its latest day, on each night."""
    payments, states, closes = (warehouse.table(t).df() for t in ("regular_dividends", "payer_states", "usable_prices"))
    sessions = trading_days(1999, 2029)
    panel = Panel(payments, states, INDUSTRIES, sessions)
    days = day_numbers(sessions[(sessions.date >= FIRST) & (sessions.date <= LAST)])
    risk, kept = Risk(panel, closes, int(days[-1])), ["date", "security_id", "ticker", "p_cut", "driver_1"]
    return pd.concat(watch._risks(risk, *cuts.payers_on(panel, part))[kept] for part in np.array_split(days, 12))


def risk_alerts(warehouse: Connection, levels: tuple[float, ...], multiple: float) -> pd.DataFrame:
    class Rise(Event):
        risk_levels = levels

    rises = warehouse.sql(f"WITH days AS (FROM nights) {sharp_rises(levels[0], multiple)}").df()
    ledger, sent = Ledger(night=FIRST), []
    for night, rows in rises.groupby(rises.date.dt.date):
        events = [Rise(**row) for row in rows.fillna({"evidence": ""}).to_dict("records")]
        sent += ledger.news_among(events, night - NEWS_LASTS, night)
    return frame(sent)


def frame(events: list[Event]) -> pd.DataFrame:
    rows = pd.DataFrame([(e.security_id, e.date, e.kind) for e in events], columns=["security_id", "date", "kind"])
    return rows.assign(date=pd.to_datetime(rows.date))


def lists_of_thirty(nights: pd.DataFrame, alerts: pd.DataFrame) -> pd.DataFrame:
    """For each whole year, 200 lists drawn from the payers of its first night."""
    random, counts = np.random.default_rng(0), []
    for year in range(FIRST.year, LAST.year):
        payers = nights.security_id[nights.date == nights.date[nights.date.dt.year == year].min()].sort_values()
        of_year = alerts[alerts.date.dt.year == year]
        for _ in range(200):
            got = of_year[of_year.security_id.isin(random.choice(payers, 30, replace=False))]
            counts.append({"year": year, "all": len(got), "messages": got.date.nunique(), **got.kind.value_counts()})
    by_year = pd.DataFrame(counts).fillna(0).groupby("year").mean()
    return pd.concat([by_year, by_year.mean().to_frame("mean").T])


if __name__ == "__main__":
    with open_warehouse(Home.locate(Path(sys.argv[1]))) as warehouse:
        nights, scores, by_rule = nightly_risks(warehouse), {}, {}
        warehouse.register("nights", nights)
        for name, rule in RULES.items():
            warehouse.register("sent", by_rule.setdefault(name, risk_alerts(warehouse, *rule)))
            scores[name] = warehouse.sql(SCORES).df().assign(a_year_for_30=30 * 252 * len(by_rule[name]) / len(nights))
        print(pd.concat(scores).round(2).to_string())
        announced = frame([event for event in recent_events(warehouse, FIRST, LAST) if event.kind != "risk"])
        print(lists_of_thirty(nights, pd.concat([announced, by_rule["in use"]])).round(1).to_string())
