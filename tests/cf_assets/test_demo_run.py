"""What one run of the demo publishes."""

import re

import pytest

from tests.support import Cashflow, query

pytestmark = pytest.mark.xdist_group("demo")


@pytest.fixture
def demo(demo_home, capfd):
    return Cashflow(demo_home, capfd)


def test_the_fitted_mean_tracks_the_truth_and_the_diagnostics_pass(demo_home):
    fit = query(demo_home, "FROM components JOIN demo_truth USING (date, scope) WHERE model = 'baseline'")
    parameters = query(demo_home, "FROM parameters WHERE model IN ('baseline', 'no_jump')")

    assert fit.mu.corr(fit.true_mu) >= 0.8
    assert " ".join(parameters.query("model == 'baseline'").parameter) == (
        "mu_d phi_mu sigma_mu mu_h phi_h sigma_h sigma_xi lambda_1 lambda_2"
    )
    assert parameters.rhat.max() <= 1.01
    assert parameters.ess.min() >= 400


def test_components_add_up_to_the_index_and_missing_days_stay_missing(demo_home):
    days = query(
        demo_home,
        """SELECT mu + jump_size + shock AS total, log_growth FROM components
        LEFT JOIN (FROM dividend_growth_daily WHERE variant = 'announced') USING (date, scope)
        WHERE model = 'baseline'""",
    )

    assert days.log_growth.isna().any()
    assert list(days.total) == pytest.approx(list(days.log_growth), abs=1e-5, nan_ok=True)


def test_every_table_and_column_has_a_comment_and_says_simulated(demo_home):
    tables = query(demo_home, "SELECT comment FROM duckdb_tables() WHERE database_name = 'warehouse'")
    columns = query(demo_home, "SELECT comment FROM duckdb_columns() WHERE database_name = 'warehouse'")

    assert len(tables) > 25
    assert tables.comment.str.startswith("SIMULATED").all()
    assert (columns.comment.str.len() > 2).all()


def test_the_demos_dirty_rows_are_excluded(demo_home):
    reasons = set(query(demo_home, "SELECT DISTINCT reason FROM exclusions").reason)

    assert {"repeat", "special", "fund", "adr", "reit", "no_declaration_date", "declared_after_ex_date"} <= reasons


def test_every_output_says_simulated(demo, demo_home):
    queried = demo("query", "SELECT 1 AS one, 'a,b' AS text", "--csv")

    assert re.search(r"\(simulated demo market\): -?\d+\.\d\d% a year", (demo_home / "stdout.txt").read_text())
    assert (queried.status, queried.out) == (0, 'one,text\n1,"a,b"\n')
    assert "simulated" in queried.err
    assert "from simulated data" in demo("status").out
    assert "<strong>Simulated data.</strong>" in demo.home.report.read_text()


def test_a_run_names_its_stages_gives_its_first_results_and_ends_with_what_needs_attention(demo_home):
    said = (demo_home / "stderr.txt").read_text()
    marks = ["Reading the sources: about", "Building the index", "The first results are in", "Needs attention:"]

    assert sorted(marks, key=said.index) == marks
    assert re.search(r"\(simulated demo market\).*\nThe first results", said)
    assert "Built " not in said
    assert "\r" not in said
    assert query(demo_home, "FROM pending").empty


def test_the_catalog_lists_every_table_and_a_query_with_no_sql_the_dozen_to_start_from(demo):
    catalog, listed = demo.query("FROM catalog").set_index("table_name"), demo("query")

    assert sorted(catalog.index) == sorted(demo.query("SHOW TABLES").name)
    assert list(catalog.loc["raw_shares", ["subject", "kind"]]) == ["sources", "working"]
    assert list(catalog.loc["components", ["subject", "kind"]]) == ["components", "result"]
    assert "other" not in set(catalog.subject)
    for name in ("components", "catalog"):
        assert catalog.rows[name] == len(demo.query(f"FROM {name}"))
    names = [line.split()[0] for line in listed.out.splitlines()[1:]]
    assert (len(names), names[0], set(catalog.kind[names])) == (12, "headline", {"result"})


def test_status_shows_sources_and_diagnostics(demo):
    shown = demo("status").out

    assert re.search(r"crsp_ciz +raw_announcements .* 2024-12-\d\d", shown)
    assert re.search(r"market +baseline .* yes", shown)


@pytest.mark.parametrize("sql", ["SELEC 1", "FROM no_such_table", "DELETE FROM components"])
def test_a_wrong_query_is_a_plain_error(demo, sql):
    outcome = demo("query", sql)

    assert outcome.status == 1
    assert "SHOW TABLES" in outcome.err
