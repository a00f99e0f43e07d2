"""A bad run says why, and leaves what was published as it was."""

import shutil

import pandas as pd
import pytest

from cf_assets.cli import main
from cf_assets.history.instance import open_instance
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store

pytestmark = pytest.mark.xdist_group("failures")

INDEX = ("--select", "*firm_contributions")
MARKUP = "<script>alert('x')</script> O'Neil; DROP TABLE about"


@pytest.fixture(scope="module")
def published(market_files, tmp_path_factory):
    """A home with the index only, built from files in a folder whose name would break a glob or a SQL string."""
    root = tmp_path_factory.mktemp("published") / "it's [here]"
    data = shutil.copytree(market_files, root / "data")
    edit(data / "simulated_stksecurityinfohist.csv", lambda rows: rows.assign(IssuerNm=MARKUP))
    assert main(["run", "--home", str(root / "home"), "--data", str(data), *INDEX]) == 0
    return root


@pytest.fixture
def home(cashflow, published):
    shutil.copytree(published / "home", cashflow.home.root)
    return cashflow.home


@pytest.fixture
def data(published, tmp_path):
    return shutil.copytree(published / "data", tmp_path / "data")


def edit(file, change):
    change(pd.read_csv(file, keep_default_na=False)).to_csv(file, index=False)


def contents(home):
    return [path.read_bytes() for path in (home.warehouse, home.report, home.settings_file)]


def test_dagsters_settings_are_read_whatever_the_homes_name(published):
    with open_instance(Home(published / "home")) as instance:
        assert not instance.telemetry_enabled


def test_users_text_stays_text(cashflow, home):
    assert cashflow("run", "--select", "components").status == 0  # the report names firms beside a reading

    assert set(cashflow.query("SELECT name FROM firm_contributions").name) == {MARKUP}
    assert "&lt;script&gt;alert(" in home.report.read_text()
    assert MARKUP not in home.report.read_text()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.drop(columns="DisDivAmt"), "has no column disdivamt"),
        (lambda rows: rows.assign(DisExDt=rows.DisExDt.mask(rows.index % 20 == 5, "soon")), "row 7, column disexdt"),
        (lambda rows: rows[rows.DisExDt > "2024-06"], "over a year of history is needed"),
    ],
)
def test_bad_input_changes_nothing_stored(cashflow, home, data, change, message):
    before = contents(home), Store(home).manifest.read_bytes()
    edit(data / "simulated_stkdistributions.csv", change)

    outcome = cashflow("run", "--data", data, *INDEX)

    assert outcome.status == 1
    assert "simulated_stkdistributions.csv" in outcome.err
    assert message in outcome.err
    assert "Traceback" not in outcome.err
    assert (contents(home), Store(home).manifest.read_bytes()) == before


def test_a_blocking_check_stops_the_run_and_shows_the_rows_until_it_is_mended(cashflow, home, data):
    before, index = contents(home), Store(home).entry("dividend_growth_daily")
    edit(
        data / "simulated_stkshares.csv",
        lambda rows: rows.assign(ShrOut=rows.ShrOut.mask(rows.ShrStartDt > "2023", rows.ShrOut * 1000)),
    )

    outcome = cashflow("run", "--data", data, *INDEX)

    assert outcome.status == 1
    assert "Check dividend_events.share_units failed" in outcome.err
    assert "security_id,date,base_shares,change" in outcome.err
    assert Store(home).entry("dividend_growth_daily") == index
    assert "dividend_events.share_units failed" in cashflow("status").out
    assert "Nothing was published" in cashflow("run", "--select", "warehouse").err
    assert contents(home) == before
    assert cashflow("run", *INDEX).status == 0
    assert not Store(home).refused


def test_one_impossible_row_is_set_aside_and_reported_and_many_stop_the_run(cashflow, home, data):
    def declared_in_2090(share):
        return lambda rows: rows.assign(
            DisDeclareDt=rows.DisDeclareDt.mask(rows.index <= share * len(rows), "2090-01-03")
        )

    edit(data / "simulated_stkshares.csv", lambda rows: rows.assign(ShrOut=rows.ShrOut * (1 + 99 * (rows.index == 30))))
    edit(data / "simulated_stkdistributions.csv", declared_in_2090(0))

    outcome = cashflow("run", "--data", data, "--select", "*review_queue,*exclusions")

    assert outcome.status == 0
    assert "linked_payments.possible" in outcome.err
    assert "count_units.single_shares" in outcome.err
    assert {"declared_in_the_future", "wrong_unit"} <= set(cashflow.query("FROM exclusions").reason)
    assert "simulated_stkshares.csv:32 (share_count of" in "".join(cashflow.query("FROM review_queue").source_rows)
    newest = cashflow.query("FROM review_queue ORDER BY date DESC, rank").source_rows[0]
    assert newest in home.report.read_text()
    assert cashflow.query("SELECT max(year(last_date)) AS last FROM source_files")["last"].item() < 2090

    edit(data / "simulated_stkdistributions.csv", declared_in_2090(0.2))
    assert "raw_announcements.date_order failed" in cashflow("run", *INDEX).err


def test_a_partial_run_publishes_and_marks_what_it_left_behind(cashflow, home):
    home.settings_file.write_text(home.settings_file.read_text() + "\n[index]\nmatch_window_days = 5\n")

    outcome = cashflow("run", "--select", "sample_rules")

    assert cashflow.query("FROM sample_rules").match_window_days.item() == 5
    assert cashflow.query("FROM lineage WHERE asset = 'dividend_growth_daily'").stale.item()
    assert "older than their inputs" in outcome.err


def test_the_demo_never_enters_a_real_home(cashflow, home):
    home.settings_file.unlink()

    outcome = cashflow("run", *INDEX)

    assert outcome.status == 1
    assert "holds real data" in outcome.err
    assert not cashflow.query("FROM about").simulated.item()


def test_real_data_replaces_a_demo_whole(cashflow, market_files):
    cashflow.configure("[demo]\nfirms = 30\nfirst_year = 2020\n")
    assert cashflow("run", "--select", "*securities").status == 0
    assert cashflow.query("FROM about").simulated.item()

    assert cashflow("run", "--data", market_files, "--select", "source_files").status == 0

    assert not cashflow.query("FROM about").simulated.item()
    assert "securities" not in set(cashflow.query("SHOW TABLES").name)


@pytest.mark.parametrize(
    ("settings", "arguments", "message"),
    [
        ("", ("run", "--data", "no/such/folder"), "does not exist"),
        ("", ("run", "--as-of", "June"), "YYYY-MM-DD"),
        ("", ("run", "--select", "nothing"), "matches no asset"),
        ("", ("query", "SELECT 1"), "Run `cashflow run` first"),
        ("", ("inspect", "no.csv"), "does not exist"),
        ("", ("fit", "a.csv", "--out", "b", "--without", "noise"), "mean, sv, jumps"),
        ("sed = 3", ("run",), "`sed`: there is no such setting"),
        ("[model]\nchains = 1", ("update",), "`model.chains`"),
        ("seed = ", ("run",), "not valid TOML"),
    ],
)
def test_a_mistake_gets_its_cause(cashflow, settings, arguments, message):
    cashflow.configure(settings)

    outcome = cashflow(*arguments)

    assert outcome.status != 0
    assert message in outcome.err
