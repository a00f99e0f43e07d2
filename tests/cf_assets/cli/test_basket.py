from datetime import date

import dagster as dg
import pandas as pd
import pytest

from cf_assets.runtime import automation
from cf_assets.runtime.receipts import run_inputs
from cf_resources.deliveries.held import Held, hold
from cf_resources.settings import load_settings
from cf_resources.storage.store import Store


@pytest.fixture
def add(cashflow, tmp_path):
    def added(text, name, *options):
        (tmp_path / "account-55501.csv").write_text(text)
        return cashflow("basket", "add", tmp_path / "account-55501.csv", "--name", name, *options)

    return added


def test_a_home_with_no_results_keeps_replaces_lists_and_removes(cashflow, add):
    assert "has no baskets" in cashflow("basket", "list").out
    first = add("Account,ticker,quantity\n55501,KO,5\n", "mine", "--date", "2024-03-01", "--index-level", "1,250.5")
    assert first.status == 0 and "Added mine: 1 stock" in first.out and "`cashflow run` builds them" in first.out
    assert "55501" not in (cashflow.home.baskets / "mine.json").read_text()
    assert cashflow("basket", "list").out.split()[5:9] == ["mine", "typed", "2024-03-01", "1250.50"]
    assert "Replaced mine: 2 stocks" in add("KO\nO\n", "mine").out
    assert cashflow("basket", "remove", "mine").out == "Removed mine.\n"
    assert cashflow("basket", "remove", "mine").status == 1


@pytest.mark.parametrize(
    ("text", "name", "options", "message"),
    [
        ("ticker,quantity\nKO,5\nO,many\n", "mine", (), "row 3"),
        ("KO\n", "Mine", (), "differs only by case"),
        ("KO\n", "../mine", (), "must start with a letter"),
        ("KO\n", "cut_risk", (), "a table has that name"),
        ("KO\n", "lineage", (), "a table has that name"),
        ("KO\n", "mine", ("--index-level", "100"), "no quantities or weights"),
        ("KO,1\n", "mine", ("--index-level", "nan"), "is no index level"),
        ("KO,1\n", "mine", ("--date", "2099-01-01"), "not a past day"),
    ],
)
def test_a_refusal_leaves_the_stored_basket(cashflow, add, text, name, options, message):
    add("T,7\n", "mine")
    stored = {file: file.read_bytes() for file in cashflow.home.root.rglob("*.json")}
    refused = add(text, name, *options)
    assert refused.status and message in refused.err
    assert stored and stored == {file: file.read_bytes() for file in cashflow.home.root.rglob("*.json")}


def test_a_held_delivery_keeps_the_list_and_builds_nothing(cashflow, add):
    faults = pd.DataFrame(columns=["rule", "security_id", "ticker", "day", "detail", "weight", "file"])
    hold(cashflow.home, Held("nightly", [], None, "1", {}, []), faults)
    assert "The list is kept. A delivery is held" in add("KO\n", "mine").out


def test_status_names_a_broken_basket(cashflow, add):
    add("KO\n", "mine")
    (cashflow.home.baskets / "mine.json").write_text("{")
    assert "BROKEN. Its file in baskets/ is damaged" in cashflow("status").out


def test_inspect_prints_a_lists_lines(cashflow, tmp_path):
    (tmp_path / "list.csv").write_text("symbol,qty\nNA,5\n")
    shown = cashflow("inspect", tmp_path / "list.csv")
    assert "typed layout, a list of 1 stock" in shown.err
    assert shown.out.splitlines()[1].startswith("NA,,stock,5.0,")


@pytest.mark.parametrize("folder", ["baskets", "what-ifs"])
def test_the_shortcut_and_the_sensor_see_a_new_file(cashflow, monkeypatch, folder):
    cashflow.configure("")
    monkeypatch.setenv("CASHFLOW_HOME", str(cashflow.home.root))
    monkeypatch.setattr(automation, "_SETTLING_SECONDS", 0)
    home, context = cashflow.home, dg.build_sensor_context()

    def look():
        fires = isinstance(automation.new_files(context), dg.RunRequest)
        return fires, run_inputs(home, load_settings(home), None, date(2025, 1, 2))

    (home.root / folder).mkdir()
    fires, before = look()
    assert before and not fires
    (home.root / folder / "new.json").write_text("{}")
    fires, after = look()
    assert fires and after not in (before, None)


def test_adding_to_a_built_home_builds_only_baskets_and_keeps_its_day(cashflow, add, market_files):
    built = cashflow("run", "--data", market_files, "--as-of", "2024-06-28", "--select", "subject:baskets")
    assert built.status == 0, built.err
    assert cashflow.query("FROM lineage WHERE asset LIKE 'basket%' AND (rows > 0 OR skipped NOT NULL)").empty
    payer = cashflow.query("SELECT ticker FROM firm_outlook WHERE status = 'expected' ORDER BY 1").ticker[0]
    before = Store(cashflow.home).entries
    cashflow.home.baskets.mkdir()
    (cashflow.home.baskets / "torn.json").write_text("{")

    added = add(f"ticker,quantity\n{payer},100\nNOSUCH,5\n", "mine")
    assert added.status == 0, added.err
    assert "Unknown: NOSUCH." in added.out and "Income in the twelve months after 2024-06-28" in added.out
    assert "The basket torn is left out" in added.err
    changed = {name for name, entry in Store(cashflow.home).entries.items() if entry != before[name]}
    assert "basket_holdings" in changed
    assert not changed & {"raw_announcements", "sample_rules", "firm_outlook", "payments_ahead"}
    assert (
        str(cashflow.query("SELECT list_date FROM baskets WHERE basket = 'mine'").list_date[0].date()) == "2024-06-28"
    )

    assert cashflow("basket", "remove", "mine").status == 0
    assert cashflow.query("FROM basket_holdings").empty
