"""The report in a real browser."""

import shutil

import duckdb
import pytest

from cf_assets.report import write_report
from cf_resources.storage.home import Home
from tests.support import query

pytestmark = pytest.mark.xdist_group("demo")

MARKUP = '</script><img src="x" onerror="throw 1"><b>& Sons'


@pytest.fixture(scope="module")
def home(demo_home, tmp_path_factory):
    """The demo's warehouse, with markup for every firm's name and every filing's words."""
    home = Home(tmp_path_factory.mktemp("report"))
    shutil.copyfile(demo_home / "warehouse.duckdb", home.warehouse)
    with duckdb.connect(home.warehouse) as warehouse:
        warehouse.execute("UPDATE about SET simulated = false")  # or no link is shown
        warehouse.execute("UPDATE firm_contributions SET name = ?", [MARKUP])
        warehouse.execute("UPDATE suspensions SET name = $1, evidence = $1, link = 'javascript:throw 2'", [MARKUP])
        warehouse.execute("""
            UPDATE suspensions SET link = 'https://filings.example/"a.htm'
            WHERE (date, firm_id) = (SELECT (date, firm_id) FROM suspensions ORDER BY date DESC, firm_id LIMIT 1)
        """)
    write_report(home)
    return home


def test_it_draws_offline_with_no_error_keeps_text_as_text_and_fits_a_phone(home, browser):
    context = browser.new_context(offline=True, viewport={"width": 390, "height": 800}, has_touch=True)
    page, problems, requests = context.new_page(), [], []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(home.report.as_uri())
    page.wait_for_selector("body[data-drawn]", timeout=300_000)
    opening, titles = page.locator("section").first, " ".join(page.locator("h3").all_text_contents())
    path = query(home.root, "FROM headline WHERE scope = 'market' ORDER BY date")
    drawn = page.evaluate("document.querySelector('.chart').data.find(trace => trace.name == 'Headline')")

    assert (problems, requests) == ([], [home.report.as_uri()])
    assert page.locator(".chart:has(.trace)").count() == page.locator(".chart").count() >= 11
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    assert opening.locator(".tile strong").first.text_content() == f"{path.mu.iloc[-1]:.1%}"
    assert drawn["x"] == list(path.date.dt.strftime("%Y-%m-%d"))
    assert drawn["y"] == pytest.approx(list(path.mu), rel=1e-4)
    for title in ("Industries", "Firms that moved it", "New suspensions", "Data freshness", "Exclusions", "Checks"):
        assert title in titles
    for title in [*(f"Figure {n}." for n in (1, 2, 3, 4, 5, 6, 7, 9)), *(f"PST Table {n}." for n in (2, 3, 4, 6, 7))]:
        assert title in titles
    assert "another sample" in page.locator("h3:has-text('PST Table 3.') + p").text_content()

    assert opening.locator("td").all_text_contents().count(MARKUP) >= 12
    assert page.locator("main img, main b").count() == 0
    assert [link.get_attribute("href") for link in opening.locator("td a").all()] == ['https://filings.example/"a.htm']


def test_it_is_one_small_file(demo_home):
    (page,) = (demo_home / "report").iterdir()

    assert page.stat().st_size < 15e6
