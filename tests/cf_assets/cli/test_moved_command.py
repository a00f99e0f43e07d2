"""`cashflow moved`, and the same figures in the report, on the demo."""

import csv
import io
from decimal import Decimal

import pytest

from tests.support import Cashflow

pytestmark = pytest.mark.xdist_group("demo")


@pytest.fixture
def demo(demo_home, capfd):
    return Cashflow(demo_home, capfd)


def test_the_totals_and_every_firm_tie_to_the_daily_rate(demo):
    days = ("--from", "2019-12-31", "--to", "2020-12-31")
    before, after = demo.query("""
        FROM indicated_dividends_daily WHERE scope = 'hitech' AND date IN ('2019-12-31', '2020-12-31') ORDER BY date
    """).annual_dollars

    shown, listed = demo("moved", "HiTech", *days), demo("moved", "hitech", *days, "--csv")
    firms = list(csv.DictReader(io.StringIO(listed.out)))

    assert sum(Decimal(firm["change"]) for firm in firms) == Decimal(f"{after:.2f}") - Decimal(f"{before:.2f}")
    assert f"{after / 1e6:,.1f}" in shown.out and firms[0]["ticker"] in shown.out
    assert "simulated" in shown.err and "simulated" in listed.err


@pytest.mark.parametrize(
    ("arguments", "said"),
    [(["helth"], "Did you mean health"), (["--from", "2020-02-03", "--to", "2020-01-02"], "Give an earlier one")],
)
def test_a_mistake_is_named(demo, arguments, said):
    outcome = demo("moved", *arguments)

    assert (outcome.status, outcome.out) == (1, "") and said in outcome.err


def test_the_run_and_the_report_give_plain_growth_and_who_moved_it(demo):
    growth = demo.query("""
        FROM trailing_growth SEMI JOIN headline USING (date, scope) WHERE scope = 'market' ORDER BY date
    """).growth.iloc[-1]
    page = demo.home.report.read_text()

    assert f"(simulated demo market): {growth:.2%}\n" in (demo.home.root / "stdout.txt").read_text()
    assert "Last 12 months, plain" in page and 'id="who-moved-it"' in page
