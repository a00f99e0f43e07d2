"""Back and Forward, the search box, the firms' links and the baskets' views, in a real browser."""

import re

import pytest

from cf_resources.storage.database import literal
from tests.cf_assets.report.test_report import (
    A_PAYER,
    MARKUP,
    PHONE,
    changed,
    drawn,
    numbers,
    reading,
    search,
    table_under,
)
from tests.support import query

pytestmark = pytest.mark.xdist_group("demo")

BROKEN = f'Mum\'s 100% "safe" #1 {MARKUP}'.replace("/", "")
TOP = "scrollY"
MISSING_PAGES = """async () => {
  const codes = new Set((await firmData()).firms.flatMap((firm) => firm.codes));
  const linked = [...document.querySelectorAll("a[href^='#firm/']")].map((a) => decodeURIComponent(a.hash.slice(6)));
  return [linked.length, linked.filter((code) => !codes.has(folded(code)))];
}"""


@pytest.fixture(scope="module")
def payer(demo_home):
    return query(demo_home, A_PAYER).iloc[0]


@pytest.fixture(scope="module")
def home(demo_home, payer, tmp_path_factory):
    """The demo's warehouse, with a firm's name to search for, a suspender with no page, and a broken basket."""
    return changed(
        demo_home,
        tmp_path_factory.mktemp("navigation"),
        "UPDATE about SET simulated = false",
        f"UPDATE screened_payments SET name = 'McDonald''s & Lowe''s Corp.' WHERE firm_id = '{payer.firm_id}'",
        "UPDATE suspensions SET ticker = 'NOPAGE' WHERE date = (SELECT max(date) FROM suspensions)",
        "UPDATE basket_holdings SET name = $1",
        f"INSERT INTO baskets (basket, problem) VALUES ({literal(BROKEN)}, $1)",
    )


def test_back_and_forward_return_to_the_readers_place_and_a_new_visit_opens_at_the_top(home, payer, browser):
    with reading(browser, home, PHONE, "#reading") as page:
        link = drawn(page, "reading").locator("td a[href^='#firm/']").last
        link.evaluate("link => link.scrollIntoView({block: 'center'})")
        in_view = page.evaluate(TOP)
        link.click()
        firm = drawn(page, "firm")
        assert (in_view > 2000, page.evaluate(TOP)) == (True, 0)
        title = page.title()
        assert title.startswith(firm.locator("h2").text_content())

        firm.get_by_role("button").last.click()
        firm.locator("tr").last.click()
        in_firm = page.evaluate(TOP)
        page.evaluate("firm => location.hash = firmAddress(firm)", payer.firm_id)
        page.wait_for_function("document.title.startsWith('McDonald')")
        page.go_back()
        page.wait_for_function("title => document.title == title", arg=title)
        drawn(page, "firm")
        assert page.evaluate(TOP) == in_firm > 0

        page.go_back()
        drawn(page, "reading")
        assert (page.evaluate(TOP), page.title()) == (in_view, "Headline · Daily cash-flow growth")
        page.go_forward()
        drawn(page, "firm")
        assert page.evaluate(TOP) == in_firm
        page.click("nav a[href='#reading']")
        drawn(page, "reading")
        assert page.evaluate(TOP) == 0


def test_enter_opens_only_a_sure_match_and_every_link_has_a_page(home, payer, browser):
    with reading(browser, home) as page:
        assert search(page, "mcd").locator("h2").text_content() == "Which firm?"
        assert payer.ticker in page.locator("#firm .matches").text_content()
        assert search(page, "McDonalds and Lowes").locator("h2").text_content().endswith(f"({payer.ticker})")

        n_links, missing = page.evaluate(MISSING_PAGES)
        assert (n_links > 50, missing) == (True, [])
        assert page.locator("#reading td:text-is('NOPAGE')").count() > 0


def test_a_baskets_view_states_the_warehouses_figures_and_a_broken_one_its_problem(home, browser):
    year = query(home.root, "FROM basket_year").iloc[0]
    own = f"WHERE basket = '{year.basket}'"
    months = query(home.root, f"FROM basket_income {own} AND length(period) = 7 ORDER BY period")
    held = query(home.root, f"FROM basket_holdings {own}")
    with reading(browser, home, PHONE) as page:
        drawn(page, "morning").get_by_role("link", name=year.basket, exact=True).click()
        view = drawn(page, f"basket/{year.basket}")
        *bars, totals = view.locator(".chart").first.evaluate("chart => chart.data")
        holdings = table_under(view, "All holdings")

        assert page.title().startswith(f"{year.basket} · ")
        assert numbers([view.locator(".tile strong").first.text_content()]) == [round(year.expected)]
        stacks = [sum(filter(None, parts)) for parts in zip(*(bar["y"] for bar in bars), strict=True)]
        assert stacks == pytest.approx(list(months.expected + months.received), rel=1e-3)
        assert totals["error_y"]["array"] == pytest.approx(list(months.p95 - months.expected), rel=1e-3, abs=1e-6)
        assert sorted(zip(holdings.Ticker, holdings.Status, strict=True)) == sorted(
            zip(held.ticker, held.status.str.replace("_", " "), strict=True)
        )
        assert set(holdings.Name) == {MARKUP}
        assert sum(numbers(filter(None, holdings["Income, $"]))) == pytest.approx(year.expected, abs=len(held) / 2)

        table = view.locator("h3:text-is('All holdings') + p + .scroll")
        assert table.evaluate("table => (table.scrollLeft = 200, table.scrollLeft)") == 200
        assert table.locator("td").first.bounding_box()["x"] == table.bounding_box()["x"]

        page.locator("nav").get_by_title(BROKEN).click()
        page.wait_for_function("name => document.title.startsWith(name)", arg=BROKEN)
        broken = page.locator(".view.open")
        assert re.search(f"could not be read: {re.escape(MARKUP)}", broken.text_content())
        assert broken.locator(".tile, table, .chart").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
