"""The industry model's assets on a small simulated market, with short chains."""

import pandas as pd
import pytest

from cf_assets.report import write_report
from cf_assets.running import run_job
from cf_resources.errors import SettingsError
from cf_resources.settings import load_settings
from cf_resources.storage.home import Home
from tests.support import query

pytestmark = pytest.mark.xdist_group("industry")

NIGHT = (
    "*aggregate_components,*suspensions_components_realtime,*no_suspensions_components_realtime,*suspension_responses"
)
# Any diagnostics pass, so that the second night may continue the first's chains.
SETTINGS = """
[model]
chains = 2
target_rhat = 100
target_ess = 0.1
[industry]
max_sweeps = 40
scenarios = { "<b>slump</b>" = [{ rate = 0.3, days = 5 }, { rate = 0, days = 2 }] }
"""
RECORD = "FROM components_realtime ORDER BY date, model"


@pytest.fixture(scope="module")
def nights(market_files, tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("industry"))
    home.settings_file.write_text(f"data = ['{market_files}']\n{SETTINGS}")
    run_job(home, "nightly", as_of=pd.Timestamp("2023-11-01").date(), select=NIGHT)
    first = query(home.root, RECORD)
    run_job(home, "nightly", as_of=pd.Timestamp("2023-11-03").date(), select=NIGHT)
    run_job(home, "specification_analysis")
    return home.root, first


def test_every_fit_splits_its_own_variant_of_the_index(nights):
    models = query(
        nights[0],
        """SELECT model, count(DISTINCT scope) AS scopes, max(abs(mu + jump_size + shock - log_growth)) AS gap
        FROM components JOIN dividend_growth_daily USING (date, scope)
        WHERE variant = if(model IN ('industry', 'no_suspensions'), 'announced', 'with_suspensions') GROUP BY ALL""",
    ).set_index("model")
    with_rate = query(nights[0], "SELECT DISTINCT model FROM parameters WHERE parameter = 'beta_mu'").model

    assert len(models) == 7
    assert models.gap.max() < 1e-9
    assert (models.scopes["suspensions"], models.scopes["industry"]) == (1, 5)
    assert set(models.index) - set(with_rate) == {"industry", "no_suspensions"}


def test_a_night_continues_the_chains_and_only_adds_to_the_record(nights):
    home, first = nights
    runs = query(home, "FROM sampler_runs WHERE model = 'suspensions' ORDER BY entry")
    record = query(home, RECORD)

    assert list(runs.kind) == ["full", "incremental"], list(runs.reason)
    pd.testing.assert_frame_equal(record[: len(first)], first)
    assert list(record[len(first) :].model) == ["no_suspensions", "suspensions"] * 2


def test_a_users_scenario_is_followed_day_by_day(nights):
    days = query(nights[0], "FROM suspension_scenarios WHERE model = 'suspensions' ORDER BY day")
    lasting = query(nights[0], "SELECT scope, count(*) AS rates FROM suspension_responses GROUP BY ALL")

    assert list(days.rate) == [0.3] * 5 + [0] * 2
    assert set(days.scenario) == {"<b>slump</b>"}
    assert list(lasting.rates) == [26] * 6


def test_the_report_has_the_papers_tables_and_figures_and_keeps_text_as_text(nights):
    write_report(Home(nights[0]))
    page = Home(nights[0]).report.read_text()

    for title in ("Table 1. The industries", "Table B.1. The market", "Figure B.1. The market in real time"):
        assert title in page
    assert [number for number in range(2, 9) if f"Figure {number}. " not in page] == []
    assert "&lt;b&gt;slump" in page
    assert "<b>slump" not in page


def test_a_rate_given_in_percent_is_refused(tmp_path):
    (tmp_path / "cashflow.toml").write_text("[industry.scenarios]\nslump = [{ rate = 30, days = 5 }]\n")

    with pytest.raises(SettingsError, match=r"industry.scenarios.slump.0.rate"):
        load_settings(Home(tmp_path))
