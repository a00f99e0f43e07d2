"""Nights on a warehouse of a few rows, with a webhook on loopback."""

import csv
from datetime import date, timedelta

import duckdb
import pytest

from cf_resources.alerts.ledger import alert_problems, ledger_file
from cf_resources.alerts.sending import send_alerts
from cf_resources.alerts.webhooks import ALERT_VARIABLE
from cf_resources.storage.home import Home
from tests.support import free_port
from tests.webhook import listening_at

TABLES = """
    CREATE TABLE about AS SELECT false AS simulated;
    CREATE TABLE sample_rules AS SELECT NULL::DATE AS last_day;
    CREATE TABLE payments (
        security_id TEXT, known_on DATE, ex_date DATE, true_amount DOUBLE, base_amount DOUBLE, kind TEXT, ticker TEXT,
        frequency INTEGER
    );
    CREATE VIEW payment_bases AS
        SELECT rowid AS payment_id, * EXCLUDE (ticker, ex_date), ex_date AS due_on, false AS in_wrong_unit
        FROM payments;
    CREATE VIEW payment_periods AS
        SELECT security_id, ex_date AS due_on, 'whole' AS reading,
            base_amount * frequency / lag(base_amount * frequency) OVER (PARTITION BY ticker ORDER BY ex_date) AS ratio
        FROM payments WHERE kind = 'regular';
    CREATE VIEW screened_payments AS
        SELECT rowid AS payment_id, security_id, ticker, ticker AS firm_id, known_on AS declaration_date, ex_date,
            ex_date + 14 AS pay_date
        FROM payments;
    CREATE TABLE inferred_specials (payment_id BIGINT);
    CREATE TABLE splits (security_id TEXT, date DATE, factor DOUBLE);
    CREATE TABLE suspensions (
        firm_id TEXT, date DATE, status TEXT, evidence TEXT, last_dividend_date DATE, end_date DATE
    );
    CREATE TABLE cut_risk (security_id TEXT, ticker TEXT, date DATE, p_cut DOUBLE, driver_1 TEXT);
    CREATE TABLE basket_holdings (basket TEXT, security_id TEXT, ticker TEXT, name TEXT, quantity DOUBLE);
    CREATE VIEW baskets AS SELECT DISTINCT basket FROM basket_holdings;
    CREATE VIEW basket_coverage AS
        SELECT basket, last_day AS date, basket = 'weights' AS is_notional FROM baskets, sample_rules;
"""


class Market:
    def __init__(self, folder, server):
        self.home, self.server = Home(folder), server
        self._statements = [TABLES]
        self.hold("mine", "KO")
        self.declare("KO", "2024-11-01", 0.485)

    def sql(self, statement):
        self._statements.append(statement)

    def hold(self, basket, ticker, quantity=100, name="A firm"):
        self.sql(f"INSERT INTO basket_holdings VALUES ('{basket}', '{ticker}', '{ticker}', '{name}', {quantity})")

    def declare(self, ticker, day, amount, factor=1, kind="regular", days_ahead=20, frequency=4):
        row = f"'{ticker}', '{day}', DATE '{day}' + {days_ahead}, {amount}, {amount * factor}, '{kind}', '{ticker}'"
        self.sql(f"INSERT INTO payments VALUES ({row}, {frequency})")

    def risk(self, day, chance):
        self.sql(f"DELETE FROM cut_risk WHERE last_day(date) = last_day(DATE '{day}')")
        self.sql(f"INSERT INTO cut_risk VALUES ('KO', 'KO', '{day}', {chance}, 'Yield of 9.0%')")

    def night(self, day):
        """The texts that it posts."""
        with duckdb.connect(self.home.warehouse) as warehouse:
            warehouse.execute(";".join([*self._statements, f"UPDATE sample_rules SET last_day = '{day}'"]))
        self._statements, self.server.posts = [], []
        send_alerts(self.home, date.fromisoformat(day))
        return [post["text"] for post in self.server.posts]

    def log(self):
        with (self.home.root / "alerts" / "log.csv").open(encoding="utf-8", newline="") as stream:
            return list(csv.DictReader(stream))


@pytest.fixture
def market(tmp_path, monkeypatch):
    with listening_at(ALERT_VARIABLE, monkeypatch) as server:
        yield Market(tmp_path, server)


def test_a_raise_goes_once_with_its_change_dates_and_cash(market):
    assert market.night("2025-02-19") == []
    market.declare("KO", "2025-02-20", 0.51)
    market.declare("PEP", "2025-02-20", 1.35)

    assert market.night("2025-02-20") == [
        "cashflow: mine on 2025-02-20. 1 raise.\n• KO (A firm) raised its dividend to $0.51 from $0.485 (+5.2%). "
        "Declared 2025-02-20, ex-date 2025-03-12, payable 2025-03-26. $51.00 on 100 shares."
    ]
    (alert,) = market.server.posts[0]["alerts"]
    assert (alert["kind"], alert["cash"], alert["previous_amount"]) == ("raise", 51, 0.485)
    for day in ("2025-02-20", "2025-02-21", "2025-06-02", "2025-02-19", "2025-02-20"):
        assert market.night(day) == []
    assert [(row["outcome"], row["ticker"], row["cash"]) for row in market.log()] == [("sent", "KO", "51.0")]


@pytest.mark.parametrize(
    "correction", ["ex_date = ex_date + 1", "true_amount = 0.52", "known_on = known_on - 1", "security_id = '11308'"]
)
def test_a_corrected_announcement_is_not_sent_again(market, correction):
    market.declare("KO", "2025-02-20", 0.51)
    assert len(market.night("2025-02-20")) == 1
    market.hold("mine", "11308")
    market.sql(f"UPDATE payments SET {correction}")

    assert market.night("2025-02-21") == []


def test_a_late_announcement_is_sent_unless_it_is_history(market):
    market.hold("mine", "PEP")
    market.night("2025-03-20")
    market.declare("KO", "2025-02-20", 0.485)
    market.declare("PEP", "2025-01-10", 1.35)

    (text,) = market.night("2025-03-21")

    assert "KO (A firm) pays $0.485, unchanged" in text
    assert "PEP" not in text


def test_a_first_night_a_new_basket_and_a_new_address_bring_no_history(market, monkeypatch):
    market.declare("KO", "2025-02-18", 0.51)
    market.declare("PEP", "2025-02-18", 1.35)
    assert market.night("2025-02-19") == []
    monkeypatch.delenv(ALERT_VARIABLE)
    market.declare("KO", "2025-02-20", 3, kind="special")
    assert market.night("2025-02-20") == []
    monkeypatch.setenv(ALERT_VARIABLE, market.server.address)
    market.hold("new", "PEP")
    market.hold("new", "MO")
    market.declare("MO", "2025-02-21", 1.02)

    (text,) = market.night("2025-02-24")

    assert text.startswith("cashflow: new on 2025-02-24. 1 new dividend.\n• MO")


def test_a_replay_sends_the_nights_that_were_never_sent(market):
    market.declare("KO", "2025-02-20", 0.51)

    assert [len(market.night(day)) for day in ("2025-03-03", "2025-02-19", "2025-02-20", "2025-03-03")] == [0, 0, 1, 0]


def test_a_failed_post_is_tried_again_until_it_goes(market, monkeypatch):
    market.declare("KO", "2025-02-20", 0.51)
    market.server.status = 500
    market.night("2025-02-20")
    assert alert_problems(market.home) == [
        "The webhook in $CASHFLOW_ALERT_URL answered HTTP 500. The next night tries mine's 1 alert again."
    ]
    for address in (f"http://127.0.0.1:{free_port()}/secret-token", "secret-token", "http://127.0.0.1:secret-token"):
        monkeypatch.setenv(ALERT_VARIABLE, address)
        market.night("2025-02-21")
        assert "could not be reached" in alert_problems(market.home)[0]
        assert "secret" not in ledger_file(market.home).read_text()
    monkeypatch.setenv(ALERT_VARIABLE, market.server.address)
    market.server.status = 200

    assert [len(market.night(day)) for day in ("2025-02-24", "2025-02-25")] == [1, 0]
    assert [row["outcome"] for row in market.log()] == ["waiting", "sent"]
    assert alert_problems(market.home) == []


@pytest.mark.parametrize(("change", "day"), [("DELETE FROM basket_holdings", "2025-02-21"), ("SELECT 1", "2025-05-01")])
def test_what_waits_is_dropped_with_its_basket_or_when_it_is_old(market, change, day):
    market.declare("KO", "2025-02-20", 0.51)
    market.server.status = 500
    market.night("2025-02-20")
    market.sql(change)

    assert market.night(day) == []
    assert [row["outcome"] for row in market.log()] == ["waiting", "dropped"]


def test_a_damaged_ledger_is_told_of_and_brings_no_history(market):
    market.declare("KO", "2025-02-20", 0.51)
    market.night("2025-02-20")
    ledger_file(market.home).write_text("{")

    assert market.night("2025-02-21") == []
    assert "was damaged" in alert_problems(market.home)[0]


def test_a_split_a_special_and_a_new_rhythm_are_neither_raises_nor_cuts(market):
    market.sql("INSERT INTO splits VALUES ('KO', '2025-01-06', 2)")
    market.declare("KO", "2025-02-20", 0.2425, factor=2)
    market.declare("KO", "2025-02-20", 4, factor=2, kind="special")
    market.hold("mine", "O", -10)
    market.hold("weights", "O")
    market.declare("O", "2024-11-20", 0.75)
    market.declare("O", "2025-02-20", 0.25, frequency=12)
    market.declare("O", "2025-02-20", 0.25, days_ahead=50, frequency=12)

    mine, weights = market.night("2025-02-20")

    assert "1 special dividend, 3 unchanged dividends" in mine
    assert all(cash in mine for cash in ("$24.25 on 100", "$400.00 on 100", "$2.50 owed on 10 shares sold short"))
    assert "for a period of another length: +0.0% for a year" in weights
    assert "shares" not in weights


def test_a_suspension_is_sent_and_a_mere_silence_is_not_called_one(market):
    market.sql("INSERT INTO suspensions VALUES ('KO', '2025-03-20', 'inferred', 'No dividend.', '2024-11-01', NULL)")
    assert "may have stopped paying" in market.night("2025-03-20")[0]
    market.sql("INSERT INTO suspensions VALUES ('KO', '2025-03-21', 'confirmed', 'Said so', '2024-11-01', NULL)")

    assert market.night("2025-03-21")[0].endswith(
        "1 suspension.\n• KO (A firm) suspended its dividend on 2025-03-21. Said so."
    )


def test_a_rise_in_risk_is_sent_at_each_level_and_not_while_it_wavers(market):
    market.risk("2025-01-31", 0.03)
    market.night("2025-01-31")
    texts = []
    for days, chance in enumerate((0.14, 0.16, 0.14, 0.17, 0.65, 0.35)):
        market.risk(day := str(date(2025, 2, 3) + timedelta(days)), chance)
        texts.append(market.night(day))

    assert [len(each) for each in texts] == [0, 1, 0, 0, 1, 0]
    assert "has a 16% chance of a cut within a year, up from 3.0% on 2025-01-31. Yield of 9.0%." in texts[1][0]


def test_a_risk_that_has_long_been_high_is_no_rise(market):
    market.risk("2025-01-31", 0.2)
    market.night("2025-01-31")
    market.risk("2025-02-03", 0.35)

    assert market.night("2025-02-03") == []


def test_an_index_gets_one_short_message_with_its_cut_first(market):
    for number in range(100):
        market.hold("mine", f"F{number}", name="N" * 500)
        market.declare(f"F{number}", "2024-11-20", 1)
        market.declare(f"F{number}", "2025-02-20", 0.5 if number == 77 else 1)

    (text,) = market.night("2025-02-20")

    assert text.splitlines()[1].startswith("• F77")
    assert "Not shown: 88 unchanged dividends" in text
    assert len(text) < 4000
    assert len(market.server.posts[0]["alerts"]) == len(market.log()) == 100


def test_a_lists_text_is_no_markup_and_simulated_news_says_so(market):
    market.sql("UPDATE about SET simulated = true")
    market.hold("=my_fund", "X", name="<!here> @all\n*a* _b_ [c](d) `e` AT&T")
    market.declare("X", "2025-02-20", 1)

    (text,) = market.night("2025-02-20")

    assert text.startswith("cashflow: =my_fund on 2025-02-20 (simulated demo market).")
    assert "X (&lt;!here&gt; @\u200ball ∗a∗ ＿b＿ (c)(d) 'e' AT&amp;T)" in text
    assert (market.log()[0]["basket"], market.log()[0]["simulated"]) == ("'=my_fund", "True")
