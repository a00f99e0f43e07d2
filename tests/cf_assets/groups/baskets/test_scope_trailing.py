"""A basket's plain growth. Each firm has 1,000 shares."""

from math import log

import pytest

from cf_resources.index import build_index
from tests.cases import Case
from tests.holding_cases import Tables


def test_a_group_has_its_own_firms_growth_up_to_the_markets_last_day():
    case = (
        Case().pay_every("RAISES", "2016-01-15", 3, [1] * 20 + [1.5] * 4).pay_every("OTHER", "2016-01-20", 1, [1] * 72)
    )
    market = Tables(build_index(case.raw(), marts=["trailing_growth"]))
    lines = [{"ticker": "RAISES", "group_name": "up"}]

    rows = market.holding(lines, "2021-06-30").read("basket_trailing_growth").sort_values("date")
    last = rows.groupby("scope").last()

    assert last.growth.to_dict() == pytest.approx({"mine": log(1.5), "mine/up": log(1.5)})
    assert set(last.date) == {market.read("trailing_growth").date.max()}
