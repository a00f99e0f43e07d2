"""Every query of docs/queries.md, on the demo."""

import re

import pytest

from tests.support import ROOT, query

pytestmark = pytest.mark.xdist_group("demo")

PAGE = (ROOT / "docs" / "queries.md").read_text(encoding="utf-8")
QUERIES = dict(re.findall(r"^## ([^\n]+)\n.*?```sql\n(.*?)```", PAGE, re.MULTILINE | re.DOTALL))


def test_no_query_on_the_page_is_passed_over():
    assert len(QUERIES) == PAGE.count("```sql") >= 10


@pytest.mark.parametrize("title", QUERIES)
def test_the_query_gives_rows_with_no_empty_column(demo_home, title):
    rows = query(demo_home, QUERIES[title])

    assert len(rows) > 0
    assert rows.drop(columns="doubt", errors="ignore").notna().any().all()


def test_the_monthly_signal_has_one_row_a_month_known_within_it(demo_home):
    months = query(demo_home, QUERIES["A monthly signal with no look-ahead"])

    assert months.month.is_unique
    assert (months.known_on.dt.to_period("M") == months.month.dt.to_period("M")).all()


def test_own_tickers_have_their_own_growth_or_are_named_as_left_out(demo_home):
    firms = query(demo_home, "FROM firm_growth_outlook WHERE horizon = 'year' ORDER BY ticker")
    paired, unpaired = firms[firms.paired_dividends > 0].iloc[0], firms[firms.reason.notna()].iloc[0]
    mine = f"unnest({[paired.ticker, unpaired.ticker, 'NOBODY']})"

    rows = query(demo_home, re.sub(r"unnest\(\['ZAAAA.*?\)", mine, QUERIES["The outlook for my own tickers"]))

    year = rows[rows.horizon == "year"].fillna({"ticker": "sum"}).set_index("ticker")
    assert dict(year.growth.dropna()) == pytest.approx({paired.ticker: paired.growth, "sum": paired.growth})
    assert set(year.left_out["sum"].split(", ")) == {f"{unpaired.ticker}: {unpaired.reason}", "NOBODY: no payer"}
