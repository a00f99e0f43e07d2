"""The step that sends the alerts, on the tables that real nights publish."""

from types import SimpleNamespace

import pytest

from cf_assets.cli.output import print_outcome
from cf_assets.runtime.failures import causes_of
from cf_assets.runtime.publishing import _reason_for_silence
from cf_resources.alerts.webhooks import ALERT_VARIABLE
from tests.support import launch
from tests.webhook import listening_at

NIGHT = "*basket_coverage,*cut_risk,*suspensions,warehouse,report,alerts"
DECLARED = """
    SELECT ticker, round(100 * amount, 2) AS cash FROM screened_payments SEMI JOIN payment_bases USING (payment_id)
    WHERE declaration_date > '2024-01-31'"""


def test_a_night_sends_what_is_new_and_a_failed_post_only_warns(cashflow, market_files, tmp_path, monkeypatch, capfd):
    def night(day):
        assert not causes_of(launch(cashflow.home, "nightly", NIGHT, data=[str(market_files)], as_of=day))

    night("2024-01-31")
    tickers = cashflow.query("SELECT DISTINCT ticker FROM cut_risk WHERE date = '2024-01-31'").ticker
    (held := tmp_path / "held.csv").write_text("ticker,quantity\n" + "".join(f"{each},100\n" for each in tickers))
    assert cashflow("basket", "add", held, "--name", "mine").status == 0
    with listening_at(ALERT_VARIABLE, monkeypatch) as server:
        server.status = 503
        night("2024-02-15")
        print_outcome(cashflow.home)
        server.status = 200
        for _ in range(2):
            assert launch(cashflow.home, "nightly", "report,alerts", as_of="2024-02-15").success

    failed, sent = server.posts
    declared = [row for row in cashflow.query(DECLARED).itertuples(index=False) if row.ticker in set(tickers)]
    assert failed == sent
    assert sorted((each["ticker"], each["cash"]) for each in sent["alerts"] if "cash" in each) == sorted(declared) != []
    shown = capfd.readouterr().err
    assert "Warning: The webhook in $CASHFLOW_ALERT_URL answered HTTP 503" in shown
    assert "secret-token" not in shown


@pytest.mark.parametrize(
    "run",
    [
        {"is_backfill": True},
        {"restatement": object()},
        {"has_published": False},
        {"store": SimpleNamespace(refused={"delivery_gate": []})},
    ],
)
def test_only_a_published_night_looks_for_news(run):
    night = {"is_backfill": False, "restatement": None, "has_published": True, "store": SimpleNamespace(refused={})}

    assert _reason_for_silence(SimpleNamespace(**night)) is None
    assert _reason_for_silence(SimpleNamespace(**night | run))
