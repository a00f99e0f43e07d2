"""Nights on a small market: what is continued, what is refitted, and what is never rewritten."""

import shutil

import pandas as pd
import pytest

from cf_assets.running import run_job
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store
from tests.support import QUICK_NIGHT, query

pytestmark = pytest.mark.xdist_group("nightly")

REALTIME = "FROM components_realtime ORDER BY model, date"


def night(home, as_of, data=(), job="nightly"):
    run_job(Home(home), job, list(map(str, data)), pd.Timestamp(as_of).date(), QUICK_NIGHT)


def last_fit(home):
    return query(home, "FROM sampler_runs WHERE model = 'baseline' ORDER BY entry").iloc[-1]


def start(home, data):
    home.mkdir()
    (home / "cashflow.toml").write_text(f"data = ['{data}']\n[nightly]\nfull_refit_days = 14\n")


@pytest.fixture(scope="module")
def nights(market_files, tmp_path_factory):
    """A first run on a Thursday, Friday's night, and one that catches up across the turn of the year."""
    home = tmp_path_factory.mktemp("nights") / "home"
    start(home, market_files)
    records = []
    for as_of in ("2022-12-29", "2022-12-30", "2023-01-04"):
        night(home, as_of)
        records.append(query(home, REALTIME))
    return home, records


@pytest.fixture
def home(nights, tmp_path):
    return shutil.copytree(nights[0], tmp_path / "home")


def test_nights_only_append_and_mark_their_own_day_live(nights):
    _, (first, second, third) = nights

    pd.testing.assert_frame_equal(third[: len(first)], first)
    pd.testing.assert_frame_equal(third[: len(second)], second)
    assert set(first.origin) == {"backfilled"}
    assert [(f"{row.date:%m-%d}", row.origin) for row in third[len(first) :].itertuples()] == [
        ("12-30", "live"), ("01-03", "backfilled"), ("01-04", "live"),
    ]  # fmt: skip
    assert f"{third.estimated_on.iloc[-1]:%F}" == "2022-12-30"


def test_a_cold_run_to_a_later_day_has_the_same_record_index_and_nearly_the_same_mean(nights, market_files, tmp_path):
    home, cold = nights[0], tmp_path / "cold"
    start(cold, market_files)
    night(cold, "2023-01-04", job="main")
    latest = [query(h, "FROM components WHERE model = 'baseline' ORDER BY date").iloc[-1] for h in (home, cold)]

    assert last_fit(home).kind == "incremental"
    assert abs(latest[0].mu - latest[1].mu) < 0.25 * latest[1].mu_sd
    for table in ("FROM dividend_growth_daily", "FROM growth_forecasts ORDER BY ALL"):
        pd.testing.assert_frame_equal(query(home, table), query(cold, table))
    night(cold, "2023-06-30")
    recorded = nights[1][-1].drop(columns="origin")
    pd.testing.assert_frame_equal(query(cold, REALTIME)[: len(recorded)].drop(columns="origin"), recorded)
    assert last_fit(cold).reason == "the weekly refit is due"


def test_a_night_run_twice_changes_nothing(home):
    before = Store(Home(home)).entries
    published = query(home, "FROM about").run_id.item()
    Home(home).report.unlink()

    night(home, "2023-01-04")

    assert Store(Home(home)).entries == before
    assert query(home, "FROM about").run_id.item() == published
    assert Home(home).report.exists()


def test_revised_history_is_applied_logged_and_refitted_but_the_record_stands(home, nights, market_files, tmp_path):
    data = shutil.copytree(market_files, tmp_path / "data")
    rows = pd.read_csv(data / "simulated_stkdistributions.csv", keep_default_na=False, dtype=str)
    old = rows.index[rows.DisDeclareDt.between("2022-03-01", "2022-05-31") & (rows.DisFreqType == "Q")]
    rows.loc[old[0], "DisDivAmt"] = "0.9"
    rows.drop(old[-1]).to_csv(data / "simulated_stkdistributions.csv", index=False)

    night(home, "2023-01-04", [data])

    assert sorted(query(home, "FROM announcement_changes").change) == ["corrected", "withdrawn"]
    assert (last_fit(home).kind, last_fit(home).reason) == ("full", "old history was revised")
    assert query(home, "FROM source_file_history").sha256.isna().any()
    pd.testing.assert_frame_equal(query(home, REALTIME), nights[1][-1])


def test_a_new_setting_refits_and_starts_a_series_beside_the_old(home, nights):
    settings = home / "cashflow.toml"
    settings.write_text("seed = 2\n" + settings.read_text())

    night(home, "2023-01-04")

    record = query(home, REALTIME)
    assert last_fit(home).reason == "the settings changed"
    pd.testing.assert_frame_equal(record[record.model == "baseline"], nights[1][-1])
    assert query(home, "FROM realtime_log ORDER BY entry").model.iloc[-1] == "baseline_v2"
    current = query(home, "FROM realtime_current ORDER BY date")
    assert (set(current.model), set(current.series)) == ({"baseline"}, {"baseline_v2"})
    assert list(current.mu) == list(record.mu[record.model == "baseline_v2"])
