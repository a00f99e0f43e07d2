"""`init`, `doctor` and `run` with a free Massive key, against stand-ins on a faster clock."""

import re
from datetime import date, timedelta

import pytest

from cf_resources.live import checkup
from cf_resources.settings import Settings
from tests.cf_assets.cli.test_doctor import statuses, tree
from tests.free_route import CONTACT, World, sped_up
from tests.massive_server import CLOSES, DIVIDENDS, KEY, PLAN_LIMIT, TICKERS
from tests.replay import ReplayServer
from tests.sec_server import BLOCKED

pytestmark = pytest.mark.slow

TODAY = date(2021, 5, 13)
SCALE = 400


@pytest.fixture
def world(cashflow, monkeypatch):
    validate = Settings.model_validate
    monkeypatch.setattr(Settings, "model_validate", lambda document: sped_up(validate(document), SCALE))
    monkeypatch.setattr("cf_resources.calendar.last_closed_day", lambda: TODAY)
    monkeypatch.setenv("MASSIVE_API_KEY", KEY)
    with ReplayServer() as server:
        world = World(server, TODAY, firms=150)
        world.server = server
        init(cashflow, server)
        yield world


def init(cashflow, server, *more):
    urls = [
        f"{name}={server.url}" for name in ("massive.url", "edgar.archive_url", "edgar.data_url", "edgar.search_url")
    ]
    off = [f"{name}.enabled=false" for name in ("french", "fred", "cboe")]
    patient = [f"{name}.minutes_per_run=10000" for name in ("massive", "edgar")]
    flags = [f"--set={each}" for each in (*urls, *off, *patient, *more)]
    assert cashflow("init", "--force", "--massive", "--contact", CONTACT, *flags).status == 0


def rename(rows, old, new):
    for row in rows:
        if old in row:
            row[new] = row.pop(old)


def test_doctor_passes_healthy_services_with_few_requests_and_stores_nothing(cashflow, world):
    before = tree(cashflow.home.root)
    outcome = cashflow("doctor")
    assert (outcome.status, statuses(outcome.out)) == (0, dict.fromkeys(("settings", "edgar", "massive"), "ok"))
    assert sum("authorization" in request.headers for request in world.server.requests) == 5
    assert len(world.server.requests) < 15
    assert tree(cashflow.home.root) == before


@pytest.mark.parametrize(
    ("fault", "source", "status", "says"),
    [
        ("bad key", "massive", "refused", r"key is not accepted.*\[redacted\].*Check \$MASSIVE_API_KEY"),
        ("no key", "massive", "not_configured", r"\$MASSIVE_API_KEY is not set"),
        ("plan's limit", "massive", "refused", r"plan does not cover.*`massive.start`"),
        ("history cut short", "massive", "refused", r"dividends begin on 2020-.*`massive.start`"),
        ("too fast", "massive", "rate_limited", r"Wait a minute"),
        ("hang", "massive", "timeout", r"no answer within"),
        ("renamed column", "massive", "unreadable", r"no field `declaration_date`"),
        ("no prices", "massive", "refused", r"dividends can be downloaded, but not prices.*`massive.prices = false`"),
        ("block", "edgar", "rate_limited", r"blocks"),
        ("SEC hangs", "edgar", "timeout", r"no answer within"),
        ("SEC renames", "edgar", "unreadable", r"`cik`"),
    ],
)
def test_doctor_names_each_failure(cashflow, world, monkeypatch, fault, source, status, says):
    server, massive = world.server, world.massive
    if "hang" in fault:
        monkeypatch.setattr(checkup, "_HTTP_TIMEOUT_SECONDS", 2)
    inject = {
        "bad key": lambda: monkeypatch.setenv("MASSIVE_API_KEY", "wr0ng-s3cret"),
        "no key": lambda: monkeypatch.delenv("MASSIVE_API_KEY"),
        "plan's limit": lambda: init(cashflow, server, "massive.start=2015-01-01"),
        "history cut short": lambda: vars(massive).update(
            dividends=[row for row in massive.dividends if row["ex_dividend_date"] > "2020"]
        ),
        "too fast": lambda: (vars(massive).update(scale=1), cashflow("doctor")),
        "hang": lambda: server.fail(DIVIDENDS, "timeout"),
        "renamed column": lambda: rename(massive.dividends, "declaration_date", "declared_on"),
        "no prices": lambda: server.fail(CLOSES + "*", PLAN_LIMIT),
        "block": lambda: server.fail("/LATEST/*", BLOCKED),
        "SEC hangs": lambda: server.fail("/submissions/*", "timeout"),
        "SEC renames": lambda: server.serve("/files/company_tickers_exchange.json", {"fields": ["id"], "data": [[1]]}),
    }
    inject[fault]()
    outcome = cashflow("doctor")
    assert outcome.status == 1
    assert statuses(outcome.out) == dict.fromkeys(("settings", "edgar", "massive"), "ok") | {source: status}
    assert re.search(says, outcome.out)
    assert "s3cret" not in outcome.out + outcome.err


def test_half_a_download_is_published_as_partial_and_its_rows_stay_out_of_the_whole_record(cashflow, world):
    def run(day):
        world.move_to(day)
        outcome = cashflow("run", "--as-of", day, "--select", "*components_realtime")
        assert outcome.status == 0, outcome.err
        return outcome, cashflow.query("FROM realtime_current WHERE model = 'baseline'")

    (uncounted,) = world.oddities["no_cik"]
    world.server.fail(f"{TICKERS}/{uncounted}", "server_error")
    outcome, first = run(TODAY)
    assert cashflow.query("FROM live_sources").set_index("source").status.to_dict() == {
        "edgar": "ok",
        "massive": "partial",
    }
    for shown in (outcome.err, cashflow("query", "SELECT 1").err, cashflow.home.report.read_text()):
        assert "The numbers are partial" in shown and uncounted in shown
    assert cashflow.query("FROM suspensions WHERE status = 'confirmed'").date.dt.year.eq(2020).any()

    world.server.recover()
    outcome, second = run(TODAY + timedelta(1))
    assert "partial" not in outcome.err
    assert (set(first.series), set(second.series)) == ({"baseline"}, {"baseline_v2"})
    assert second.date.min() <= first.date.min()


def test_prices_that_fail_and_then_arrive_start_no_series_and_hold_no_delivery(cashflow, world, monkeypatch):
    def run(day):
        monkeypatch.setattr("cf_resources.calendar.last_closed_day", lambda: day)
        world.move_to(day)
        outcome = cashflow("run", "--as-of", day, "--select", "*components_realtime")
        assert outcome.status == 0, outcome.err
        return outcome, cashflow.query("FROM realtime_current WHERE model = 'baseline' ORDER BY scope, date")

    world.server.fail(CLOSES + "*", PLAN_LIMIT)
    outcome, first = run(TODAY)
    assert set(cashflow.query("FROM live_sources").status) == {"ok"}
    for shown in (outcome.err, cashflow("status").out, cashflow.home.report.read_text()):
        assert "some prices are missing (refused)" in shown and "massive.prices = false" in shown
    assert "partial" not in outcome.err

    world.server.recover()
    outcome, second = run(TODAY + timedelta(1))
    assert "prices are missing" not in outcome.err and "changed" not in outcome.err
    assert cashflow.query("SELECT DISTINCT date FROM raw_prices").date.size == 25
    assert cashflow.query("FROM delivery_log").empty
    assert (set(second.series), len(first.merge(second))) == ({"baseline"}, len(first))
    assert second.date.max() > first.date.max()


def test_declarations_that_come_a_day_late_are_in_their_own_days_live_row(cashflow, world, monkeypatch):
    def run(day):
        monkeypatch.setattr("cf_resources.calendar.last_closed_day", lambda: day)
        world.move_to(day)
        outcome = cashflow("run", "--as-of", day, "--select", "*components_realtime")
        assert outcome.status == 0, outcome.err
        return cashflow.query("FROM realtime_current WHERE model = 'baseline' AND scope = 'market' ORDER BY date DESC")

    world.massive.is_late = lambda _: True
    run(TODAY)
    live = run(TODAY + timedelta(1)).iloc[0]
    # Another seed starts a backfilled series, and changes no figure.
    init(cashflow, world.server, "seed=7")
    backfilled = run(TODAY + timedelta(1)).iloc[0]
    assert (live.date.date(), live.origin, backfilled.origin) == (TODAY, "live", "backfilled")
    assert abs(live.shock) > 0
    assert list(live[["mu", "mu_sd", "shock"]]) == pytest.approx(list(backfilled[["mu", "mu_sd", "shock"]]), abs=1e-9)
