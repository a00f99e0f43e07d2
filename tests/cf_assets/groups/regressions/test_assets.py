"""The demo's regression tables and exports, and a user's own table from cashflow.toml to the report."""

import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from cf_resources.demo import macro
from cf_resources.regressions.declarations import paper_tables
from tests.support import ROOT, Cashflow, query

pytestmark = pytest.mark.xdist_group("demo")

AWKWARD = r"=1+1 </script><img src=x onerror=alert(1)> 100% & $5_a #{ \stop ^~ 配当 é"
OWN_TABLES = f"""
[regressions.tables.truth]
title = '{AWKWARD}'
note = '{AWKWARD}'
frequency = "daily"
panels = {{ A = '{AWKWARD}' }}
variables.mean = {{ table = "demo_truth", column = "true_mu", where = {{ scope = "market" }}, label = '{AWKWARD}' }}
variables.news = {{ table = "demo_truth", column = "true_mu", where.scope = "market", steps = ["change"] }}
variables.gain = {{ table = "market_daily", column = "ex_dividend_return", steps = ["log1p"], label = "[*" }}
variables.absent = {{ table = "series", column = "value", where = {{ name = "x' OR '1' = '1" }} }}
specifications = [
  {{ name = "returns", y = "gain", x = ["news"] }},
  {{ name = "futures", y = "futures_2021", x = ["news"] }},
  {{ name = "gdp", frequency = "quarterly", y = "gdp_growth[t+1]", x = ["mean"] }},
  {{ name = "consumption", frequency = "quarterly", y = "consumption_growth[t+1]", x = ["mean"] }},
  {{ name = '{AWKWARD}', y = "gain", x = ["absent"] }},
]
"""


@pytest.fixture(scope="module")
def estimates(demo_home):
    rows = query(demo_home, "FROM regressions WHERE timing = 'smoothed'")
    return rows.set_index(["table_id", "panel", "specification", "term"]).sort_index()


@pytest.fixture(scope="module")
def own_home(demo_home, tmp_path_factory):
    """The demo, with a table of the user's and the example of the manual."""
    home = shutil.copytree(demo_home, tmp_path_factory.mktemp("own") / "home")
    example = re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "regressions.md").read_text(encoding="utf-8"), re.DOTALL)
    with (home / "cashflow.toml").open("a", encoding="utf-8") as settings:
        settings.write(OWN_TABLES + example[1])
    command = [sys.executable, "-m", "cf_assets.cli", "run", "--select", "regressions", "--home", str(home)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return home


def test_the_demo_produces_every_table_in_both_timings(demo_home):
    made = query(demo_home, "SELECT DISTINCT table_id, timing FROM regressions")
    gaps = query(demo_home, "FROM regression_specifications WHERE missing NOT NULL AND timing = 'smoothed'")
    contest = query(demo_home, "FROM forecast_contest")

    assert set(made.itertuples(index=False)) == {
        (t, timing) for t in paper_tables() for timing in ("smoothed", "realtime")
    }
    # The small demo has ten years.
    assert set(gaps.frequency) <= {"annual"}
    assert gaps.missing.str.startswith("Too short").all()
    assert contest.r2.notna().all()


@pytest.mark.parametrize(
    ("table_id", "panel", "specification", "term", "sign"),
    [
        ("pst_2", "A", "quarterly", "mu", 1),
        ("pst_2", "C", "monthly_mu", "mu[t+12]", 1),
        ("pst_3", "B", "gdp", "mu", 1),
        ("pst_3", "B", "consumption", "mu", 1),
        ("pst_4", "A", "vix", "mu", -1),
        ("pst_4", "A", "policy_uncertainty", "mu", -1),
        ("pst_4", "A", "ads", "mu", 1),
        ("pst_6", "A", "as_in_table", "mu_change", 1),
        ("pst_surprise", "A", "surprise", "mu_change", 1),
        ("pst_7", "A", "vix", "mu", -1),
        ("pst_7", "A", "rv", "mu", -1),
        ("pst_7", "B", "rv_ar", "mu", -1),
        ("covid_3", "B", "mean", "market_mean", 1),
    ],
)
def test_a_planted_effect_is_found_with_its_sign(estimates, table_id, panel, specification, term, sign):
    assert sign * estimates.t_stat[table_id, panel, specification, term] > 1.96


def test_the_planted_nulls_are_not_found(estimates):
    nulls = [
        ("pst_4", "A", "liquidity_noise", "mu"),
        ("pst_4", "A", "daily_inflation", "mu"),
        ("pst_4", "B", "liquidity_noise_change", "mu_change"),
        ("pst_4", "B", "daily_inflation_change", "mu_change"),
        ("pst_6", "A", "as_in_equation", "jump"),
        ("pst_6", "A", "as_in_equation", "shock"),
        ("pst_surprise", "A", "surprise", "surprise"),
    ]

    # Bonferroni: a 5% test of all of them together.
    assert estimates.p_value[nulls].min() > 0.05 / len(nulls)


def test_a_users_table_on_the_true_mean_recovers_the_planted_loadings(own_home):
    rows = query(own_home, "FROM regressions WHERE table_id = 'truth' AND term <> 'constant'").set_index(
        "specification"
    )
    planted = pd.Series(
        {
            "returns": macro.RETURN_LOADING,
            "futures": macro.FUTURES_LOADING,
            "gdp": macro.GDP_LOADING,
            "consumption": macro.CONSUMPTION_LOADING,
        }
    )
    rows = rows.loc[planted.index]

    assert ((rows.estimate - planted).abs() < 3 * rows.std_error).all()
    assert (rows.t_stat > 3).all()


def test_the_manuals_example_is_estimated_with_its_twin(own_home):
    rows = query(own_home, "FROM regression_specifications WHERE table_id = 'health'")

    assert sorted(set(rows.timing)) == ["realtime", "smoothed"]
    assert rows.missing.isna().all()


def test_a_csv_has_the_warehouses_every_digit_and_says_simulated(demo_home):
    key = ["panel", "specification", "timing", "term"]
    exported = pd.read_csv(demo_home / "tables" / "pst_7.csv").set_index(key).sort_index()
    stored = query(demo_home, "FROM regressions WHERE table_id = 'pst_7'").set_index(key).sort_index()

    assert list(exported.std_error) == pytest.approx(list(stored.std_error), rel=1e-12)
    assert set(exported.data) == {"simulated"}


def test_a_users_text_stays_text_in_csv_and_sql(own_home, capfd):
    exported = pd.read_csv(own_home / "tables" / "truth.csv")
    lacking = exported.dropna(subset="missing")
    queried = Cashflow(own_home, capfd)("query", "SELECT '=A1' AS a, '-1.5' AS b, -2 AS c", "--csv")

    assert f"'{AWKWARD}" in set(exported.label)
    assert list(lacking.specification) == [f"'{AWKWARD}"]
    assert lacking.estimate.isna().all()
    assert queried.out == "a,b,c\n'=A1,-1.5,-2\n"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex on PATH")
def test_the_latex_compiles_alone_and_inside_a_paper(own_home, tmp_path):
    tables = shutil.copytree(own_home / "tables", tmp_path / "tables")
    inputs = "".join(rf"\input{{{name}}}\clearpage " for name in [*paper_tables(), "truth", "health"])
    opening = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tables / "paper.tex").write_text(opening + inputs + r"\typeout{Reached the end}\end{document}")

    logs = {}
    for name in ("paper", "truth"):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name]
        done = subprocess.run(command, cwd=tables, capture_output=True, text=True, errors="replace")
        logs[name] = done.stdout
        assert done.returncode == 0, done.stdout[-2000:]
        assert "Output written" in done.stdout
        assert "Float too large" not in done.stdout
    assert "Reached the end" in logs["paper"]
    assert "(simulated data)" in (tables / "pst_2.tex").read_text()


def test_a_users_text_stays_text_in_the_report(own_home, browser):
    page = browser.new_page(java_script_enabled=False)
    page.goto((own_home / "report" / "index.html").as_uri())
    section = page.locator("section", has_text="Your regressions")

    assert f"{AWKWARD} (simulated)" in section.locator("h3").all_text_contents()
    assert AWKWARD in section.locator("th").all_text_contents()
    assert page.locator("img").count() == 0


def test_a_wrong_table_is_a_plain_error_and_a_removed_one_loses_only_its_exports(own_home, demo_home, tmp_path, capfd):
    cashflow = Cashflow(shutil.copytree(own_home, tmp_path / "home"), capfd)
    settings, tables = cashflow.home.settings_file.read_text(encoding="utf-8"), cashflow.home.tables
    (tables / "notes.csv").write_text("mine")

    cashflow.configure(settings.replace("ex_dividend_return", "price_return"))
    wrong = cashflow("run", "--select", "regressions")
    assert wrong.status == 1
    assert "market_daily has no column 'price_return'" in wrong.err
    assert "Traceback" not in wrong.err
    assert (tables / "truth.csv").exists()

    cashflow.configure((demo_home / "cashflow.toml").read_text())
    assert cashflow("run", "--select", "regressions").status == 0
    assert {file.name for file in tables.iterdir()} == {
        "notes.csv",
        *(f.name for f in (demo_home / "tables").iterdir()),
    }
