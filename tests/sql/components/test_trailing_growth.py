"""Plain growth over twelve months. Each firm has 1,000 shares."""

from math import log

import pytest

from cf_resources.index import build_index
from cf_resources.tables.schema import to_frame
from tests.cases import Case


def test_a_raise_and_a_suspension_count_for_each_payment_of_the_last_twelve_months():
    case = Case().pay_every("RAISES", "2016-01-15", 3, [1] * 12 + [1.5] * 12).firm("RAISES", sic=3674)
    case.pay_every("STEADY", "2016-01-20", 1, [1] * 72)
    case.pay_every("STOPS", "2016-02-10", 3, [2] * 16).suspend("STOPS", "2020-01-27")
    case.pay_every("STRAY", "2010-03-01", 12, [1, 2])
    rows = to_frame(build_index(case.raw(), marts=["trailing_growth"])["trailing_growth"])
    growth = rows.set_index(["scope", "date"]).growth.sort_index()

    assert f"{rows.date.min():%Y-%m}" == "2018-01"  # a year after the index starts, the stray pair aside
    assert growth["hitech"][["2018-12-31", "2019-06-28", "2019-12-31", "2020-12-31"]].tolist() == pytest.approx(
        [0, log(5 / 4), log(6 / 4), 0]
    )
    assert growth["market"][["2019-12-31", "2020-12-31"]].tolist() == pytest.approx([log(26 / 24), log(18 / 26)])
