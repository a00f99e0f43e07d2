"""The WRDS client against a real PostgreSQL server that holds a demo market."""

import socket
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd
import pytest
import tomlkit

from cf_assets.cli.commands import doctor
from cf_resources import reference
from cf_resources.demo import simulate_market
from cf_resources.demo.sources import compustat, ibes
from cf_resources.demo.vendor_files import write_ciz
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.live.downloads import Downloads
from cf_resources.live.sources.wrds import SOURCE
from cf_resources.live.wrds import mirror, queries
from cf_resources.live.wrds.client import WrdsClient
from cf_resources.readers import raw_table_specs
from cf_resources.settings import DemoSettings, ReadingSettings, Settings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import sql_tables
from tests.cases import Built
from tests.postgres import postgres_server
from tests.wrds_server import PASSWORD, USER, load_wrds, stalling_logins, wrds_settings

pytestmark = [pytest.mark.xdist_group("wrds"), pytest.mark.slow]

TODAY = date(2025, 3, 3)
NEXT_MONTH = TODAY + timedelta(30)
EVERYTHING = ["crsp", "indexes", "ibes", "compustat"]
INDEX = "crsp.wrds_monthlyindexret_query"


@pytest.fixture(scope="module")
def market():
    return simulate_market(DemoSettings(firms=40, first_year=2020))


@pytest.fixture(scope="module")
def server(market):
    with postgres_server() as started:
        load_wrds(started, market, "original")
        yield started


class Wrds:
    def __init__(self, server, home):
        self.server, self.home, self.downloads = server, Home(home), Downloads(Home(home), "wrds")

    def pull(self, today=TODAY, say=None, **changes):
        self.said = []
        settings = Settings(wrds=wrds_settings(self.server, "wrds") | {"datasets": ["indexes"]} | changes)
        return SOURCE.refresh(self.home, settings, today, say or self.said.append)

    def sql(self, statement):
        with self.server.connect("wrds") as admin:
            cursor = admin.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def raw(self):
        return read_inputs(self.home, self.downloads.data_files(), ReadingSettings())

    def state(self):
        marks = (self.downloads.watermark(f"indexes.{name}") for name in ("latest", "compared_on"))
        return sorted(self.downloads.folder.rglob("*.parquet")), self.downloads.data_files(), *marks


@pytest.fixture
def wrds(server, tmp_path, monkeypatch):
    monkeypatch.setenv("WRDS_PASSWORD", PASSWORD)
    monkeypatch.setenv("PGPASSFILE", str(tmp_path / "pgpass"))
    for name in ("PGPASSWORD", "WRDS_USERNAME"):
        monkeypatch.delenv(name, raising=False)
    with server.connect() as admin:
        admin.execute("DROP DATABASE IF EXISTS wrds WITH (FORCE)")
        admin.execute("CREATE DATABASE wrds TEMPLATE original")
    return Wrds(server, tmp_path / "home")


@pytest.fixture(scope="module")
def exported(market, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    write_ciz(market, folder / "data")
    compustat.write(market, folder / "data")
    return Built(build_index(read_inputs(Home(folder), find_files([folder / "data"]), ReadingSettings())))


def assert_same_index(built, exported):
    found, expected = built["dividend_growth_daily"], exported["dividend_growth_daily"]
    assert set(expected.variant) >= {"announced", "cap_weighted", "paid"}
    pd.testing.assert_frame_equal(found, expected, rtol=1e-9)


def test_the_download_gives_what_exports_give_and_the_planted_surprises(wrds, market, exported):
    assert wrds.pull(datasets=EVERYTHING) is None
    built = Built(build_index(wrds.raw()))
    assert_same_index(built, exported)

    assert list(built["raw_securities"].trading_symbol) == list(built["raw_securities"].ticker)
    for name in ("raw_balance_sheets", "raw_company_links"):
        found, expected = (each[name].drop(columns=["file", "row"]) for each in (built, exported))
        found, expected = (rows.sort_values(list(rows.columns), ignore_index=True) for rows in (found, expected))
        pd.testing.assert_frame_equal(found, expected)
    counts = built["raw_market"].groupby("frequency").size()
    assert [(counts.daily, counts.monthly)] == wrds.sql(
        "SELECT (SELECT count(*) FROM crsp.dsi), (SELECT count(*) FROM crsp.msi)"
    )

    known = raw_table_specs() | {spec.name: spec for spec in reference.REFERENCE_TABLES}
    for name, table in sql_tables(known, ["dividend_surprises"]).items():
        if name not in built.tables:
            built.tables[name] = table.spec.conform(table.run(built.tables))
    planted = ibes.planted_surprises(market).query("n_forecasts >= 2")
    both = planted.assign(security_id=planted.permno.astype("str")).merge(built["dividend_surprises"])
    assert len(both) > 0.9 * len(planted) > 50
    assert (both.raw_surprise * both.price).to_numpy() == pytest.approx(both.error.to_numpy(), abs=5e-6)
    assert ((both.announced_on - both.price_date).dt.days == 7).mean() > 0.9


def test_the_legacy_format_replaces_ciz_and_gives_the_same_index(wrds, exported):
    wrds.pull(datasets=["crsp"], first_year=2024)
    assert wrds.pull(datasets=["crsp", "indexes"], crsp_format="legacy") is None
    built = Built(build_index(wrds.raw()))
    assert set(built["source_files"].source) == {"crsp_legacy", "crsp_index"}
    assert list(built["raw_securities"].trading_symbol) == list(built["raw_securities"].ticker)
    assert set(built["raw_market"].frequency) == {"daily", "monthly"}
    assert_same_index(built, exported)


def test_the_server_filters_and_repeats_count_once(wrds, market):
    wrds.sql("INSERT INTO crsp.msf_v2 SELECT * FROM crsp.msf_v2")
    wrds.pull(datasets=["crsp"], first_year=2024)
    raw = Built(wrds.raw())
    common = set(market.firms.permno[market.firms.security_type == "common"].astype("str"))
    assert set(raw["raw_announcements"].security_id) <= common < set(raw["raw_securities"].security_id)
    assert raw["raw_announcements"].ex_date.min().year == 2024
    assert not raw["raw_stock_returns"].duplicated(["security_id", "date"]).any()
    assert 0 < raw["raw_prices"].file.str.contains("dsf_v2").sum() <= 2 * len(raw["raw_announcements"])


@pytest.mark.parametrize(("crsp_format", "monthly"), [("ciz", "msf_v2"), ("legacy", "/msf/")])
def test_every_month_end_is_priced_up_to_the_daily_files_last_day(wrds, market, crsp_format, monthly):
    assert wrds.pull(datasets=["crsp"], crsp_format=crsp_format) is None
    prices = Built(wrds.raw())["raw_prices"]
    prices = prices[prices.file.str.contains(monthly)].astype({"security_id": int})
    expected = market.months.merge(market.firms.query("security_type == 'common'"))
    assert sorted(zip(prices.security_id, prices.date, prices.price, strict=True)) == sorted(
        zip(expected.permno, expected.date, expected.price, strict=True)
    )
    assert prices.date.dt.to_period("M").nunique() == 60
    assert [(prices.date.max().date(),)] == wrds.sql("SELECT max(date) FROM crsp.dsf")


@pytest.mark.parametrize("crsp_format", ["ciz", "legacy"])
def test_a_spin_off_and_a_partial_liquidation_arrive_with_their_cash_value(wrds, market, crsp_format):
    permno = market.firms.permno[market.firms.security_type == "common"].iloc[0]
    wrds.sql(
        "INSERT INTO crsp.stkdistributions (permno, disexdt, disordinaryflg, distype, disfreqtype, dispaymenttype, "
        f"disdivamt, disfacshr) VALUES ({permno}, '2024-04-02', 'N', 'SP', 'N', 'OS', 35.5, 0), "
        f"({permno}, '2024-06-03', 'N', 'CP', 'N', 'USD', 4.25, 0);"
        "INSERT INTO crsp.dsedist (permno, exdt, distcd, divamt, facshr) "
        f"VALUES ({permno}, '2024-04-02', 3763, 35.5, 0), ({permno}, '2024-06-03', 2234, 4.25, 0)"
    )
    assert wrds.pull(datasets=["crsp"], crsp_format=crsp_format, first_year=2024) is None
    others = Built(wrds.raw())["raw_announcements"].query("kind == 'other'").sort_values("ex_date")
    assert others[["security_id", "ex_date", "amount"]].to_numpy().tolist() == [
        [str(permno), pd.Timestamp("2024-04-02"), 35.5],
        [str(permno), pd.Timestamp("2024-06-03"), 4.25],
    ]


def test_only_the_years_that_changed_are_downloaded_again(wrds, monkeypatch):
    monkeypatch.setattr(mirror, "_ROWS_PER_QUERY", 600)
    wrds.pull()
    wrds.sql(f"UPDATE {INDEX} SET vwretd = 0.25 WHERE mthcaldt = '2021-06-30'")
    assert (wrds.pull(TODAY + timedelta(1)), wrds.said) == (None, [])  # no new release, so nothing is compared

    wrds.sql("INSERT INTO crsp.wrds_dailyindexret_query VALUES ('2025-01-02', 0.125, 0.125)")
    assert wrds.pull(TODAY + timedelta(2)) is None
    assert wrds.said == ["WRDS: 1 rows of wrds_dailyindexret_query.", "WRDS: 12 rows of wrds_monthlyindexret_query."]

    wrds.sql(f"DELETE FROM {INDEX} WHERE mthcaldt = '2022-06-30'")
    wrds.pull(NEXT_MONTH)
    assert wrds.said == ["WRDS: 11 rows of wrds_monthlyindexret_query."]
    stored = Built(wrds.raw())["raw_market"]
    served = wrds.sql(f"SELECT vwretd FROM {INDEX} UNION ALL SELECT vwretd FROM crsp.wrds_dailyindexret_query")
    assert sorted(stored.market_return) == sorted(value for (value,) in served)


def test_a_mirror_without_trading_symbols_is_read_and_then_gains_them(wrds, monkeypatch):
    ciz = queries._FORMATS["ciz"]
    names = replace(ciz.names, columns=ciz.names.columns.replace("tradingsymbol", ""))
    with monkeypatch.context() as earlier:
        earlier.setitem(queries._FORMATS, "ciz", replace(ciz, names=names))
        wrds.pull(datasets=["crsp"], first_year=2024)
    assert Built(wrds.raw())["raw_securities"].trading_symbol.isna().all()

    assert wrds.pull(datasets=["crsp"], first_year=2024) is None
    assert wrds.said == ["WRDS: 40 rows of stksecurityinfohist."]
    assert Built(wrds.raw())["raw_securities"].trading_symbol.notna().all()


def test_a_row_dated_ahead_may_be_withdrawn(wrds):
    wrds.sql(f"INSERT INTO {INDEX} VALUES ('2030-01-31', 0.01, 0.01)")
    wrds.pull()
    wrds.sql(f"DELETE FROM {INDEX} WHERE mthcaldt = '2030-01-31'")
    assert wrds.pull(NEXT_MONTH) is None
    assert Built(wrds.raw())["raw_market"].date.max().year == 2024


def test_a_damaged_or_dropped_dataset_comes_back(wrds):
    wrds.pull()
    files = wrds.downloads.data_files()
    files[0].write_bytes(b"damaged")
    assert (wrds.pull(), wrds.downloads.data_files()) == (None, files)
    wrds.pull(datasets=["compustat"], first_year=2025)
    assert wrds.downloads.names("indexes") == []
    assert (wrds.pull(), wrds.downloads.data_files()) == (None, files)


IS_COPY = "current_query() LIKE 'COPY%'"


def as_view(body):
    """Statements that put a function's rows in the place of the monthly index."""
    return f"""
        ALTER TABLE {INDEX} RENAME TO healthy;
        CREATE FUNCTION crsp.spoiled() RETURNS SETOF crsp.healthy LANGUAGE plpgsql SECURITY DEFINER AS $$ BEGIN
            {body};
            RETURN QUERY SELECT * FROM crsp.healthy;
        END $$;
        CREATE VIEW {INDEX} AS SELECT * FROM crsp.spoiled();
        GRANT SELECT ON {INDEX} TO {USER}"""


FAULTS = {
    "slow query": (as_view("PERFORM pg_sleep(60)"), "timeout", "tried 2 times"),
    "dropped connection": (
        as_view(f"IF {IS_COPY} THEN PERFORM pg_terminate_backend(pg_backend_pid()); END IF"),
        "cut_off",
        "broke off",
    ),
    "fewer rows than counted": (as_view(f"IF {IS_COPY} THEN RETURN; END IF"), "cut_off", "0 rows came of the 12"),
    "server trouble": (as_view("RAISE disk_full"), "server_error", "tried 2 times"),
    "empty table": (f"TRUNCATE {INDEX}", "empty_reply", "no rows"),
    "half reloaded": (f"DELETE FROM {INDEX} WHERE mthcaldt > '2024-01-01'", "cut_off", "no longer has 2024"),
    "no subscription": (f"REVOKE SELECT ON {INDEX} FROM {USER}", "refused", "subscription"),
    "no table": (f"DROP TABLE {INDEX}", "not_found", "crsp_schema"),
    "renamed column": (f"ALTER TABLE {INDEX} RENAME vwretx TO other", "bad_request", "vwretx"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failure_is_named_and_changes_nothing(wrds, fault):
    statement, kind, words = FAULTS[fault]
    wrds.pull()
    held = wrds.state()
    # Both tables have news, and the first one's must not land alone.
    wrds.sql("INSERT INTO crsp.wrds_dailyindexret_query VALUES ('2025-01-02', 0.01, 0.01)")
    wrds.sql(f"UPDATE {INDEX} SET vwretd = 0.25 WHERE mthcaldt = '2021-06-30'; {statement}")

    failure = wrds.pull(NEXT_MONTH, query_timeout_seconds=1 if kind == "timeout" else 60)
    assert failure.kind == kind
    assert str(failure).startswith(INDEX) and words in str(failure)
    assert wrds.state() == held


def test_a_connection_that_drops_once_is_made_again(wrds):
    ended = []

    def end_the_session(_):
        if not ended:
            ended.extend(
                wrds.sql(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = '{USER}'")
            )

    assert wrds.pull(say=end_the_session) is None
    assert (ended, len(wrds.downloads.data_files())) == ([(True,)], 2)


def test_a_dataset_without_a_subscription_does_not_stop_the_others(wrds):
    wrds.sql(f"REVOKE USAGE ON SCHEMA ibes FROM {USER}")
    failure = wrds.pull(datasets=["ibes", "compustat"], first_year=2025)
    assert (failure.kind, str(failure).partition(":")[0]) == ("refused", "ibes.statsumu_xepsus")
    assert {name.partition("/")[0] for name in wrds.downloads.names()} == {"compustat"}


def test_a_wrong_password_is_tried_once(wrds, monkeypatch):
    monkeypatch.setenv("WRDS_PASSWORD", "wr0ng")
    before = wrds.server.log.read_text().count("password authentication failed")
    assert wrds.pull().kind == "refused"
    assert wrds.server.log.read_text().count("password authentication failed") == before + 1


@pytest.mark.parametrize("mode", [0o600, 0o644, None])
def test_the_password_file_serves_if_private_and_nothing_prompts(wrds, tmp_path, monkeypatch, mode):
    monkeypatch.delenv("WRDS_PASSWORD")
    monkeypatch.setenv("WRDS_USERNAME", USER)
    if mode:
        (tmp_path / "pgpass").write_text(f"*:*:wrds:{USER}:{PASSWORD}\n")
        (tmp_path / "pgpass").chmod(mode)
    failure = wrds.pull(user="")
    assert failure is None if mode == 0o600 else failure.kind == "not_configured" and "mode 600" in str(failure)


def test_other_failed_logins_are_named(wrds):
    assert wrds.pull(user="").kind == "not_configured"
    assert "SSL" in str(wrds.pull(sslmode="require"))
    wrds.sql("ALTER DATABASE wrds CONNECTION LIMIT 0")
    assert wrds.pull().kind == "rate_limited"
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        assert wrds.pull(port=silent.getsockname()[1]).kind == "unreachable"
        silent.listen()
        assert wrds.pull(port=silent.getsockname()[1], timeout_seconds=1, attempts=1).kind == "timeout"


def test_a_login_that_timed_out_is_tried_once(wrds):
    with stalling_logins(wrds.server) as (port, logins):
        failure = wrds.pull(port=port, timeout_seconds=2, attempts=4)
    assert (failure.kind, "second factor" in str(failure), len(logins)) == ("timeout", True, 1)


def test_a_login_that_the_server_gave_up_on_is_tried_once(wrds):
    try:
        wrds.sql("ALTER SYSTEM SET authentication_timeout = '2s'")
        wrds.sql("SELECT pg_reload_conf()")
        with stalling_logins(wrds.server) as (port, logins):
            failure = wrds.pull(port=port, attempts=4)
    finally:
        wrds.sql("ALTER SYSTEM RESET authentication_timeout")
        wrds.sql("SELECT pg_reload_conf()")
    assert (failure.kind, "gave up" in str(failure), len(logins)) == ("timeout", True, 1)


def test_a_reconnection_that_timed_out_is_not_tried_again_for_any_dataset(wrds):
    def end_the_session(_):
        wrds.sql(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = '{USER}'")

    with stalling_logins(wrds.server, after=1) as (port, logins):
        failure = wrds.pull(say=end_the_session, port=port, timeout_seconds=3, attempts=4, datasets=EVERYTHING)
    assert (failure.kind, str(failure).count("second factor"), len(logins)) == ("timeout", 1, 2)


def test_the_estimate_counts_a_first_downloads_queries(wrds, monkeypatch):
    sent, run = [], WrdsClient._run
    monkeypatch.setattr(WrdsClient, "_run", lambda client, fetch: sent.append(fetch) or run(client, fetch))
    assert wrds.pull(datasets=["indexes", "compustat"]) is None
    (estimate,) = SOURCE.estimate(Settings(wrds={"datasets": ["indexes", "compustat"]}), TODAY)
    assert estimate.requests == len(sent)


@pytest.fixture
def examine(wrds, cashflow):
    """Runs `doctor`, and returns its exit status, WRDS's status and the rest of that line, and the logins."""

    def run(logins_allowed=9, **changes):
        with stalling_logins(wrds.server, after=logins_allowed) as (port, logins):
            table = wrds_settings(wrds.server, "wrds") | {"enabled": True, "port": port, "datasets": EVERYTHING}
            cashflow.configure(tomlkit.dumps({"wrds": table | changes}))
            outcome = cashflow("doctor")
        assert list(cashflow.home.root.iterdir()) == [cashflow.home.settings_file]
        assert PASSWORD not in outcome.out + outcome.err
        return outcome.status, *outcome.out.splitlines()[-1].split(maxsplit=2)[1:], len(logins)

    return run


@pytest.mark.parametrize("crsp_format", ["ciz", "legacy"])
def test_doctor_logs_in_once_and_finds_every_table(examine, crsp_format):
    status, name, detail, logins = examine(crsp_format=crsp_format)
    assert (status, name, logins) == (0, "ok", 1)
    assert "12 tables of crsp, indexes, ibes, compustat" in detail


AILMENTS = {name: FAULTS[name] for name in ("no subscription", "no table")} | {
    "renamed columns": (
        "ALTER TABLE crsp.msf_v2 RENAME mthret TO a; ALTER TABLE crsp.msf_v2 RENAME mthretx TO b; "
        "ALTER TABLE crsp.stkshares RENAME shrout TO c",
        "bad_request",
        "crsp.stkshares has no column shrout; crsp.msf_v2 has no column mthret, mthretx",
    ),
    "renamed filter": ("ALTER TABLE comp.funda RENAME popsrc TO other", "bad_request", 'column "popsrc" does not'),
    "no schema": (f"REVOKE USAGE ON SCHEMA ibes FROM {USER}", "refused", "Check your subscription"),
    "empty table": ("TRUNCATE comp.funda", "empty_reply", "comp.funda"),
    "changed values": (
        "ALTER TABLE crsp.wrds_dailyindexret_query ALTER vwretd TYPE text USING 'high'",
        "unreadable",
        "vwretd",
    ),
    "dropped connection": (
        as_view("PERFORM pg_terminate_backend(pg_backend_pid())").replace(INDEX, "crsp.wrds_dailyindexret_query"),
        "cut_off",
        "broke off",
    ),
}


@pytest.mark.parametrize("ailment", AILMENTS)
def test_doctor_names_what_is_wrong_with_a_table(wrds, examine, ailment):
    statement, kind, words = AILMENTS[ailment]
    wrds.sql(statement)
    status, name, detail, logins = examine()
    assert (status, name, logins) == (1, kind, 1)
    assert words in detail


def test_doctor_names_a_wrong_password(examine, monkeypatch):
    monkeypatch.setenv("WRDS_PASSWORD", "wr0ng")
    status, name, detail, logins = examine()
    assert (status, name, logins) == (1, "refused", 1)
    assert "password authentication failed" in detail and "Check your key or password" in detail


def test_doctor_waits_for_a_second_factor_only_within_its_deadline(examine, monkeypatch):
    monkeypatch.setattr(doctor, "_SECONDS_ALLOWED", 10)
    status, name, detail, logins = examine(logins_allowed=0)
    assert (status, name, "second factor" in detail, logins) == (1, "timeout", True, 1)
