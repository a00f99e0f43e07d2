"""The report of a warehouse that lacks tables."""

import random
import re

import pytest

from cf_assets.report.page import render
from tests.partial_warehouse import Assets

pytestmark = pytest.mark.xdist_group("demo")

LATE = {"dividend_outlook": "outlook", "firm_outlook": "outlook", "variance_decomposition": "campbell"}


@pytest.fixture(scope="module")
def assets(demo_home):
    return Assets(demo_home)


def part(page, anchor):
    return re.split(r'<article|<div class="view', page.partition(f'id="{anchor}"')[2])[0]


@pytest.mark.parametrize("share", [0, 0.4, 0.7, 0.9])
def test_any_of_the_tables_make_a_page(assets, share):
    draw = random.Random(share).random
    with assets.only({asset for asset in sorted(assets.tables) if draw() < share}) as warehouse:
        page = render(warehouse)

    assert page.count("<article") == 8
    assert page.count('<table class="verdicts"') == 5
    assert "Still to come" not in page


def test_what_is_still_to_come_is_marked_and_the_headline_is_not(assets):
    late = LATE | {"components": "components"}
    with assets.only(set(assets.tables) - set(late), late) as warehouse:
        page = render(warehouse)

    assert "first results" in page and "Still to come: the outlook." in part(page, "outlook")
    assert "<strong>" in part(page, "morning/headline") and "Still to come" not in part(page, "morning/headline")
    assert "Still to come" in part(page, "morning/outlook") and "<strong>" not in part(page, "morning/outlook")
    assert "Still to come: 6" in part(page, "campbell")
    assert "Still to come: the firms&#39; outlooks" in part(page, "firm")
    assert "are an earlier run" not in page


def test_an_earlier_runs_figures_are_shown_as_such_until_the_run_ends(assets):
    with assets.only(set(assets.tables), LATE) as running, assets.only(set(assets.tables), {}) as ended:
        early, final = render(running), render(ended)

    assert "<strong>" in part(early, "morning/outlook")
    marked = [
        name for name in ("morning/outlook", "outlook", "campbell", "firm", "gmr") if "earlier run" in part(early, name)
    ]
    assert marked == ["morning/outlook", "outlook", "campbell", "firm"]
    assert "Still to come" not in final


def test_a_table_that_does_not_fit_waits_for_the_run_and_is_a_fault_after_it(assets):
    def without_a_column(pending):
        with assets.only(set(assets.tables), pending) as warehouse:
            rows = warehouse.sql("SELECT * EXCLUDE (growth) FROM dividend_outlook").to_arrow_table()
            warehouse.register("dividend_outlook", rows)
            return render(warehouse)

    assert "tables that the run has yet to build" in part(without_a_column(LATE), "outlook")
    with pytest.raises(Exception, match="growth"):
        without_a_column({})
