"""The report in a real browser."""

import re
import shutil
from contextlib import contextmanager

import duckdb
import pandas as pd
import pytest

from cf_assets.report import firms, write_report
from cf_resources.storage.home import Home
from tests.support import query

pytestmark = pytest.mark.xdist_group("demo")

MARKUP = '</script><img src="x" onerror="throw 1"><b>& Sons'
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 800}
PAPERS = ["pst", "covid", "campbell", "gmr", "mom"]
# As the first release numbered them.
SECTIONS = [
    "Latest reading",
    "Components",
    "Dividends, the economy and returns",
    "Out-of-sample contest",
    "Suspensions",
    "Industries and suspensions",
    "The industry model's parameters",
    "The industry model's specification",
    "Stock returns and dividend news",
    "Market volatility in 2020",
    "Variance decomposition",
    "Present value",
    "Three-pass filter",
    "Momentum and cash flows",
    "Data",
]
# A payer with one class of stock that has raised, split and is still paying.
A_PAYER = """
    SELECT firm_id, any_value(security_id) AS security_id, max(ticker) AS ticker
    FROM payment_bases JOIN (SELECT payment_id, firm_id, ticker FROM screened_payments) USING (payment_id)
    WHERE firm_id IN (SELECT firm_id FROM dividend_actions WHERE action = 'raise') GROUP BY firm_id
    HAVING count(DISTINCT security_id) = 1 AND count(DISTINCT ticker) = 1 AND NOT bool_or(in_wrong_unit)
        AND max(base_amount / true_amount) > 1.4 * min(base_amount / true_amount) AND bool_and(kind = 'regular')
        AND any_value(security_id) IN (SELECT security_id FROM firm_outlook WHERE status = 'expected')
    ORDER BY count(*) DESC, firm_id LIMIT 1"""


def changed(demo_home, folder, *statements):
    home = Home(folder)
    shutil.copyfile(demo_home / "warehouse.duckdb", home.warehouse)
    with duckdb.connect(home.warehouse) as warehouse:
        for statement in statements:
            warehouse.execute(statement, [MARKUP] if "$1" in statement else [])
    write_report(home)
    return home


@pytest.fixture(scope="module")
def home(demo_home, tmp_path_factory):
    """The demo's warehouse, with markup for every firm's name and every filing's words."""
    return changed(
        demo_home,
        tmp_path_factory.mktemp("report"),
        "UPDATE about SET simulated = false",  # or no link is shown
        "UPDATE firm_contributions SET name = $1",
        "UPDATE screened_payments SET name = $1",
        "UPDATE cut_risk SET name = $1",
        "UPDATE suspensions SET name = $1, evidence = $1, link = 'javascript:throw 2'",
        """UPDATE suspensions SET link = 'https://filings.example/"a.htm'
        WHERE (date, firm_id) = (SELECT (date, firm_id) FROM suspensions ORDER BY date DESC, firm_id LIMIT 1)""",
    )


@contextmanager
def reading(browser, home, viewport=LAPTOP, anchor=""):
    """Offline. It fails if the page logged an error or asked for anything but itself."""
    context = browser.new_context(offline=True, viewport=viewport, has_touch=viewport == PHONE)
    page, problems, requests = context.new_page(), [], []
    page.set_default_timeout(300_000)
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(home.report.as_uri() + anchor)
    yield page
    assert (problems, requests) == ([], [home.report.as_uri()])


def drawn(page, view):
    page.wait_for_selector(f"[id='{view}'].open[data-drawn]")
    return page.locator(f"[id='{view}']")


def search(page, text):
    page.get_by_role("searchbox").fill(text)
    page.keyboard.press("Enter")
    page.wait_for_function("!searchBox.value && settledVisit && settledVisit == history.state?.visit")
    return drawn(page, "firm")


def table_under(view, title):
    table = view.locator(f"h3:text-is('{title}') + p + .scroll")
    for button in table.get_by_role("button").all():
        button.click()
    head, *rows = table.locator("tr").evaluate_all("rows => rows.map(row => [...row.cells].map(c => c.textContent))")
    return pd.DataFrame(rows, columns=head)


def numbers(cells):
    return [float(re.sub("[$,%]", "", cell).replace("−", "-")) for cell in cells]


@pytest.mark.parametrize("viewport", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_every_view_draws_offline_when_opened_with_no_error_and_fits_the_screen(home, browser, viewport):
    with reading(browser, home, viewport) as page:
        drawn(page, "morning")
        views = [link.get_attribute("href")[1:] for link in page.locator("nav a").all()]
        baskets = [f"basket/{name}" for name in query(home.root, "FROM baskets ORDER BY basket").basket]
        assert views == ["morning", "reading", "outlook", "baskets", *PAPERS, "sources", *baskets]
        views = [*views[:4], *baskets, *views[4 : -len(baskets)]]  # their row of the menu shows among them only
        titles = set()
        for name in [*views[1:], "morning", "firm"]:
            assert name == "morning" or page.locator(f"[id='{name}'] .chart svg").count() == 0
            if name == "firm":
                search(page, query(home.root, A_PAYER).ticker.item())
            else:
                page.click(f"nav a[href='#{name}']")
            view = drawn(page, name)

            assert page.locator(".view:visible").count() == 1
            assert view.locator(".chart:has(.trace)").count() == view.locator(".chart").count()
            assert view.locator(".chart").count() or name in ("sources", "baskets")
            assert viewport == LAPTOP or view.locator(".modebar:visible").count() == 0
            assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
            assert not re.search("which is not built|could not be shown", view.text_content())
            titles.add(page.title())
        assert len(titles) == len(views) + 1
        assert page.locator(".chart").count() >= 11
        assert page.locator("main img, main b").count() == 0


def test_it_opens_on_a_morning_of_three_screens_that_states_the_warehouses_figures(home, browser):
    path = query(home.root, "FROM headline WHERE scope = 'market' ORDER BY date")
    ahead = query(home.root, "FROM dividend_outlook WHERE scope = 'market' AND horizon = 'year' ORDER BY date")
    with reading(browser, home) as page:
        morning = drawn(page, "morning")
        line = page.evaluate("document.querySelector('.chart').data.find(trace => trace.name == 'Headline')")
        now = morning.locator(".tile strong").first.text_content()
        next_year = morning.locator(".tile:has-text('Next year') strong").text_content()

        assert page.evaluate("document.documentElement.scrollHeight") <= 3 * LAPTOP["height"]
        assert (now, next_year) == (f"{path.mu.iloc[-1]:.1%}", f"{ahead.growth.iloc[-1]:+.1%}")
        assert line["y"] == pytest.approx(list(path.mu[-len(line["y"]) :]), rel=1e-4)
        assert morning.locator("article").count() == morning.locator("article:has(.tile, table):has(h2 a)").count() == 8

        ticker = morning.locator("td a").first.text_content()
        morning.locator("td a").first.click()
        assert drawn(page, "firm").locator("h2").text_content() == f"{MARKUP} ({ticker})"
        page.go_back()
        morning.get_by_role("link", name="Detail").first.click()
        drawn(page, "reading")


def test_the_detail_has_every_figure_and_keeps_text_as_text(home, browser):
    path = query(home.root, "FROM headline WHERE scope = 'market' ORDER BY date")
    with reading(browser, home, anchor="#section-1") as page:
        drawn(page, "reading")
        opening, titles = page.locator("#section-1"), " ".join(page.locator("h3").all_text_contents())
        line = opening.locator(".chart").evaluate("chart => chart.data.find(trace => trace.name == 'Headline')")

        assert opening.locator(".tile strong").first.text_content() == f"{path.mu.iloc[-1]:.1%}"
        assert line["x"] == list(path.date.dt.strftime("%Y-%m-%d"))
        assert line["y"] == pytest.approx(list(path.mu), rel=1e-4)
        for title in ("Industries", "Firms that moved it", "New suspensions", "Data freshness", "Exclusions", "Checks"):
            assert title in titles
        assert [n for n in (1, 2, 3, 4, 5, 6, 7, 9) if f"Figure {n}." not in titles] == []
        assert [n for n in (2, 3, 4, 6, 7) if f"PST Table {n}." not in titles] == []
        assert "another sample" in page.locator("h3:has-text('PST Table 3.') + p").text_content()

        assert opening.locator("td").all_text_contents().count(MARKUP) >= 12
        links = opening.locator("td a:not([href^='#firm/'])").all()
        assert [link.get_attribute("href") for link in links] == ['https://filings.example/"a.htm']

        for paper in PAPERS:
            assert page.locator(f"#{paper}").locator("table, .chart").first.get_attribute("class") == "verdicts"
        page.evaluate("document.querySelectorAll('code, script').forEach(each => each.remove())")
        models = query(home.root, "SELECT DISTINCT model FROM components WHERE contains(model, '_')").model
        assert "industry_suspensions" in set(models)
        assert [model for model in models if model in page.locator("main").text_content()] == []


def test_every_anchor_opens_its_view_at_its_place(home, browser):
    with reading(browser, home, anchor="#section-9") as page:
        drawn(page, "pst")
        assert 0 <= page.locator("#section-9").bounding_box()["y"] < 100
        for number, title in enumerate(SECTIONS, 1):
            page.goto(f"{home.report.as_uri()}#section-{number}")
            heading = page.locator(f"#section-{number} h2")
            heading.wait_for()

            assert heading.text_content() == title
            assert 0 <= heading.bounding_box()["y"] < 200
        ids = page.eval_on_selector_all("main [id]:not(svg *)", "all => all.map(each => each.id)")
        targets = page.eval_on_selector_all(
            "a[href^='#']:not([href^='#firm/'])", "all => all.map(a => decodeURIComponent(a.hash.slice(1)))"
        )
        assert len(ids) == len(set(ids))
        assert set(targets) <= set(ids)
        page.goto(f"{home.report.as_uri()}#no-such-%")
        drawn(page, "morning")


def test_the_search_shows_a_firms_own_rows(home, browser):
    firm = query(home.root, A_PAYER).iloc[0]

    def rows(table, order):
        key = "firm_id" if table == "firm_contributions" else "security_id"
        return query(home.root, f"FROM {table} WHERE {key} = '{firm[key]}' ORDER BY {order}")

    paid, actions = rows("payment_bases", "known_on DESC"), rows("dividend_actions", "date DESC")
    ahead, matches = rows("firm_outlook", "payment"), rows("firm_contributions", "date DESC")
    trend = query(
        home.root,
        f"SELECT payers_mu FROM headline WHERE scope = 'market' AND date < '{matches.date[0]:%F}' ORDER BY date",
    )
    with reading(browser, home) as page:
        view = search(page, firm.ticker.lower())
        dividends, pulls = table_under(view, "Dividends"), table_under(view, "Pull on the index")
        adjusted = view.locator(".chart").first.evaluate("chart => chart.data[0].y")

        assert numbers(dividends.Amount) == pytest.approx(list(paid.true_amount), abs=1e-5)
        assert list(dividends["Ex-date"]) == list(paid.due_on.dt.strftime("%F"))
        latest_share = paid.true_amount[0] / paid.base_amount[0]
        assert adjusted[::-1] == pytest.approx(list(paid.base_amount * latest_share), rel=1e-4)
        assert numbers(table_under(view, "Actions")["$m a year"]) == pytest.approx(
            actions.change_dollars / 1e6, abs=0.06
        )
        assert numbers(table_under(view, "Outlook").Amount) == pytest.approx(list(ahead.amount), rel=1e-3)
        assert list(pulls.Date) == list(matches.date.dt.strftime("%F"))
        pull = 100 * (matches.contribution[0] - matches.weight[0] * trend.payers_mu.iloc[-1])
        assert numbers(pulls.Pull[:1]) == pytest.approx([pull], abs=0.006)

        page.get_by_role("searchbox").fill("& sons")
        page.wait_for_selector("#search :text('more.')")
        page.get_by_role("searchbox").fill("<b>nobody")
        assert "“<b>nobody”" in page.wait_for_selector("#search :text('No firm')").text_content()


def test_a_firms_page_plots_its_chance_of_a_cut_and_marks_its_cuts(home, browser):
    deep = "FROM dividend_actions WHERE (action = 'suspension' OR action = 'cut' AND ratio <= 0.8)"
    paying = "SELECT security_id FROM cut_risk QUALIFY date = max(date) OVER ()"
    firm = query(home.root, f"{deep} AND security_id IN ({paying}) ORDER BY security_id LIMIT 1").iloc[0]
    own = f"security_id = '{firm.security_id}' ORDER BY date"
    risks, cuts = query(home.root, f"FROM cut_risk WHERE {own}"), query(home.root, f"{deep} AND {own}")

    with reading(browser, home, anchor=f"#firm/{firm.firm_id}") as page:
        view = drawn(page, "firm")
        chances, marks = view.locator(".chart").last.evaluate("chart => chart.data.map(({x, y}) => ({x, y}))")

        assert [y for y in chances["y"] if y is not None] == pytest.approx(list(risks.p_cut), abs=0.00051)
        assert marks["x"] == list(cuts.date.dt.strftime("%F"))
        assert f"Chance of a cut in a year{risks.p_cut.iloc[-1]:.1%}" in view.text_content()


def test_a_large_market_keeps_its_latest_dividends_and_a_reused_ticker_is_no_guess(
    demo_home, tmp_path, monkeypatch, browser
):
    firm = query(demo_home, A_PAYER).iloc[0]
    latest = query(demo_home, f"FROM payment_bases WHERE security_id = '{firm.security_id}' ORDER BY known_on DESC")
    monkeypatch.setattr(firms, "MOST_DIVIDENDS", 1000)
    reuse = f"""UPDATE screened_payments SET ticker = '{firm.ticker}' WHERE firm_id =
        (SELECT min(firm_id) FROM firm_contributions WHERE firm_id <> '{firm.firm_id}')"""
    with reading(browser, changed(demo_home, tmp_path, reuse), anchor=f"#firm/{firm.ticker}") as page:
        view = drawn(page, "firm")
        assert view.locator(".matches a").count() == 2
        page.goto(f"{page.url.partition('#')[0]}#firm/{firm.firm_id}")
        view.locator(".tiles").wait_for()
        shown = table_under(view, "Dividends (simulated)")

        assert 1 < len(shown) < len(latest)
        assert list(shown["Ex-date"]) == list(latest.due_on[: len(shown)].dt.strftime("%F"))
        assert f"Its {len(latest) - len(shown)} older dividends" in view.inner_text()


def test_it_is_one_small_file(demo_home):
    (page,) = (demo_home / "report").iterdir()

    assert page.stat().st_size < 15e6
