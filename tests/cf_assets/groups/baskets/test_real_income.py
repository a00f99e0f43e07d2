"""Ten real firms' next two months against a sum of the source's own rows, and baskets with little to sum."""

from types import SimpleNamespace

import pandas as pd
import pytest

from cf_assets.definitions import defs  # noqa: F401  (it registers the recipes)
from cf_assets.runtime.tables import RECIPES, SPECS
from cf_models.outlook.firms import payments_ahead
from cf_models.outlook.splits import split_factors
from cf_resources.index import with_reference_tables
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select, sql_tables
from cf_resources.tables.schema import to_frame
from tests.cases import Built, Case
from tests.scope_cases import list_tables, stock
from tests.source_rows import per_share_of, source_payments, source_splits
from tests.sticky_market import learned, sessions_of

pytestmark = pytest.mark.xdist_group("real_income")

# O is a REIT that pays monthly. BA has been suspended since March 2020, and HST, a REIT, was from that June to 2022.
QUANTITIES = {
    "O": 250,
    "HST": 300,
    "BA": 10,
    "KO": 100,
    "NVDA": 35,
    "JPM": 40,
    "T": 500,
    "PCAR": 60,
    "CME": 20,
    "PGR": 30,
}


def incomes(raw, lists, day, listed_on):
    """The baskets' tables on `day`, built in memory by the SQL and the assets' own functions."""
    tables = with_reference_tables(raw, as_of=day.date()) | list_tables(lists, listed_on.date())

    def run_sql(*wanted):
        for name, table in sql_tables({name: SPECS[name] for name in tables}, wanted).items():
            tables[name] = table.spec.conform(table.run(tables))

    run_sql("payer_states", "usable_prices", "held_dividends")
    frames = {name: Built(tables)[name] for name in ("regular_dividends", "payer_states", "usable_prices", "splits")}
    ahead = payments_ahead(learned(frames, day), sessions_of(day, day).item(), split_factors(day, frames["splits"]))
    tables["payments_ahead"] = SPECS["payments_ahead"].conform(ahead)
    run_sql("basket_holdings")
    build = SimpleNamespace(read=lambda name: to_frame(tables[name]))
    for asset in ("security_payments", "basket_income"):
        tables.update({name: SPECS[name].conform(rows) for name, rows in RECIPES[asset].function(build).items()})
    return Built(tables)


def holdings(quantities):
    return [stock(ticker) | {"quantity": quantity} for ticker, quantity in quantities.items()]


@pytest.fixture(scope="module")
def ten_firms(shared_data, tmp_path_factory):
    files = find_files([shared_data / "sp500", shared_data / "suspensions"])
    raw = read_inputs(Home(tmp_path_factory.mktemp("income")), files, ReadingSettings())
    kept = f"FROM t WHERE ticker IN {tuple(QUANTITIES)}"
    return {name: select(kept, {"t": rows}) for name, rows in raw.items() if "ticker" in rows.column_names}


# The sample's last day, the pandemic, and a week after a list that precedes NVDA's split of ten for one.
@pytest.mark.parametrize("day", ["2025-10-17", "2020-06-30", "2024-06-10"])
def test_the_next_two_months_match_the_source_rows_to_the_cent(ten_firms, shared_data, day):
    day, data = pd.Timestamp(day), shared_data / "sp500"
    listed_on, end = day - pd.Timedelta(days=7), day + pd.DateOffset(months=2)
    built = incomes(ten_firms, {"ten": holdings(QUANTITIES)}, day, listed_on)
    calendar = built["income_calendar"]
    soon = calendar[calendar.pay_date <= end]
    is_declared = soon.status.isin(["gone_ex", "declared"])

    source = per_share_of(listed_on, source_payments(data), source_splits(data))
    source = source[source.ticker.isin(QUANTITIES)]
    source["cash"] = source.amount * source.ticker.map(QUANTITIES)
    known = source[source.declaration_date <= day]
    declared = known[known.pay_date.between(day, end, "right")]
    # Any other payment of a year before comes again, at the firm's latest amount, unless it has stopped.
    year = pd.DateOffset(years=1)
    again = known[known.pay_date.between(day - year, end - year, "right")].groupby("ticker").pay_date.nunique()
    again = again.sub(declared.groupby("ticker").pay_date.nunique(), fill_value=0)
    again = again.drop(["BA", "HST"] if day.year == 2020 else [], errors="ignore")
    repeated = (again * known.sort_values("ex_dividend_date").groupby("ticker").cash.last())[again.index[again > 0]]

    def cents(rows):
        return rows.groupby(["ticker", "pay_date"]).cash.sum().round(2).to_dict()

    assert len(declared) >= 3
    assert cents(soon[is_declared]) == cents(declared)
    assert soon[~is_declared].groupby("ticker").cash.sum().round(2).to_dict() == repeated.round(2).to_dict()
    assert "BA" not in set(calendar.ticker)
    months = built["basket_income"].query("period.str.contains('-')").set_index("period").expected
    by_month = calendar.groupby(calendar.pay_date.dt.strftime("%Y-%m")).expected_cash.sum()
    assert by_month.reindex(months.index, fill_value=0).to_numpy() == pytest.approx(months.to_numpy())


@pytest.mark.slow
def test_tickers_alone_get_a_calendar_and_no_sums_and_a_basket_of_no_payers_gets_zeros():
    case, day = Case().pay_every("A", "2017-01-10", 3, [1] * 10, pay_date=None).firm("IDLE"), pd.Timestamp("2019-04-30")
    built = incomes(case.raw(), {"bare": ["A"], "idle": holdings({"IDLE": 5}), "held": holdings({"A": 5})}, day, day)
    bare, years = built["income_calendar"].query("basket == 'bare'"), built["basket_year"].set_index("basket")

    assert bare.iloc[0][["status", "amount", "pay_date"]].tolist() == ["gone_ex", 1, pd.Timestamp("2019-05-15")]
    assert bare.pay_date_is_estimated.all()
    assert bare.cash.isna().all()
    assert years.declared.to_dict() == {"held": 5, "idle": 0}
    assert built["basket_income"].query("basket == 'idle'").p95.tolist() == [0] * 36
