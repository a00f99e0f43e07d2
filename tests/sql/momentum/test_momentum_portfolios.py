"""Small worked cases for the momentum portfolios. Stocks live through 2019 and 2020; most tests sort in June 2020."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest

import cf_assets.definitions  # noqa: F401 (fills SPECS)
from cf_assets.runtime.tables import SPECS
from cf_resources.storage.sql import sql_tables
from cf_resources.tables.schema import to_frame

MONTHS = pd.date_range("2019-01-31", "2020-12-31", freq="ME")
JUNE, JULY = "2020-06-30", "2020-07-31"
RULES = {"breakpoints": "french", "drop_smallest": 0.0, "adjust_for_repurchases": True}


@cache
def queries():
    ours = ("momentum_", "portfolio_")
    python = ("momentum_rules", "momentum_book_rules", "momentum_economy")
    known = {n: s for n, s in SPECS.items() if n in python or not (n.startswith(ours) or n == "listing_periods")}
    return sql_tables(known, ["portfolio_quarters"])


class Case:
    """A stock has 1,000 shares at $10, returns nothing and is NYSE common stock, unless the case says otherwise."""

    def __init__(self, common_equity_only=False, **rules):
        self.rows = {
            "momentum_rules": [RULES | rules],
            "momentum_book_rules": [{"common_equity_only": common_equity_only}],
        }
        self.built = {}

    def add(self, table, **values):
        rows = self.rows.setdefault(table, [])
        rows.append({"source": "crsp_ciz", "file": table, "row": len(rows)} | values)
        return self

    def stock(self, name, prior=0.0, cap=10_000, changes=(), absent=(), **about):
        """`prior` is earned in January 2020. `changes` gives values by month, or as `from YYYY-MM` for good."""
        changes = {"2020-01": {"total_return": prior, "price_return": prior}} | dict(changes)
        usual = {"total_return": 0.0, "price_return": 0.0, "price": 10.0, "shares": cap / 10, "share_factor": 1.0}
        for day in MONTHS:
            usual |= changes.get(f"from {day:%Y-%m}", {})
            if f"{day:%Y-%m}" not in absent:
                self.add(
                    "raw_stock_returns", security_id=name, date=day.date(), **usual | changes.get(f"{day:%Y-%m}", {})
                )
        return self.describe(name, **about)

    def describe(self, name, **about):
        usual = {"security_type": "common", "exchange": "nyse", "sic": 2080}
        return self.add("raw_securities", security_id=name, **usual | about)

    def books(self, name, on=date(2019, 12, 31), link=(), **items):
        self.add("raw_balance_sheets", gvkey=name, date=on, **{"is_standard": True, "currency": "USD"} | items)
        usual = {"security_id": name, "link_type": "LC", "is_primary": True}
        return self.add("raw_company_links", gvkey=name, **usual | dict(link))

    def french(self, variable, on, values):
        for percentile, value in values.items():
            self.add("french_breakpoints", variable=variable, date=pd.Timestamp(on), percentile=percentile, value=value)
        return self

    def _table(self, name):
        if name not in self.built:
            spec, query = SPECS[name], queries().get(name)
            if query:
                rows = query.run({each: self._table(each) for each in query.inputs})
            else:
                rows = pd.DataFrame(self.rows.get(name, []), columns=spec.column_names)
            self.built[name] = spec.conform(rows)
        return self.built[name]

    def __getitem__(self, name):
        return to_frame(self._table(name))

    def on(self, table, day, column, by="security_id"):
        rows = self[table]
        return rows[rows.date == day].set_index(by)[column].to_dict()


def test_a_fall_in_shares_is_a_payout_unless_a_split_or_a_tender_offer_explains_it():
    def ending_with(**values):
        return {"2020-06": {"total_return": 0.12, "price_return": 0.1, "price": 11.0} | values}

    case = Case().stock("buys", changes=ending_with(shares=950)).stock("issues", changes=ending_with(shares=1100))
    case.stock("reverse", changes=ending_with(shares=99, share_factor=10, price=110))
    case.stock("gap", changes=ending_with(shares=950), absent=["2020-05"])
    case.stock("new_file", changes=ending_with(shares=950, file="later", share_factor=0.1))
    case.stock("new_basis", changes=ending_with(shares=100, file="later", price=110))
    case.stock("no_factor", changes=ending_with(shares=950, share_factor=None))
    for name, code in {"tender": "6261", "tender_ciz": "CP N/A CPBLST X", "buys": "1232"}.items():
        case.add("raw_announcements", security_id=name, ex_date=date(2020, 6, 10), code=code)
    case.stock("tender", changes=ending_with(shares=800)).stock("tender_ciz", changes=ending_with(shares=800))
    expected = dict.fromkeys(("issues", "gap", "new_basis", "tender", "tender_ciz"), 0.1)
    expected |= dict.fromkeys(("buys", "new_file", "no_factor"), 1.1 * 0.95 - 1) | {"reverse": 1.1 * 0.99 - 1}
    assert case.on("momentum_stocks", JUNE, "adjusted_return") == pytest.approx(expected)

    unadjusted = Case(adjust_for_repurchases=False).stock("buys", changes=ending_with(shares=950))
    assert unadjusted.on("momentum_stocks", JUNE, "adjusted_return") == {"buys": 0.1}


def test_a_month_in_two_files_counts_once_and_ciz_wins():
    case = Case().stock("a", changes={"2020-06": {"total_return": 0.02}})
    case.add(
        "raw_stock_returns", security_id="a", date=date(2020, 6, 30), total_return=0.5, source="crsp_legacy", file="z"
    )
    assert case.on("momentum_stocks", JUNE, "total_return") == {"a": 0.02}


def test_the_prior_return_covers_months_12_to_2_before_the_holding_month():
    returns = {"2019-06": 9, "2019-07": 0.1, "2020-05": 0.2, "2020-06": 9, "2020-07": 9}
    case = Case().stock("a", changes={month: {"total_return": value} for month, value in returns.items()})
    assert case.on("momentum_signals", JUNE, "prior_return") == pytest.approx({"a": 0.32})


def test_who_can_be_sorted():
    case = Case().stock("plain").stock("foreign", security_type="foreign").stock("nasdaq", exchange="nasdaq")
    case.stock("new_enough", absent=["2019-06"]).stock("too_new", absent=["2019-07"]).stock("gap", absent=["2019-12"])
    case.stock("reit", security_type="reit").stock("arca", exchange="other").stock("no_sic", sic=None)
    case.stock("moved", end_date=date(2020, 6, 15)).describe("moved", exchange="other", start_date=date(2020, 6, 16))
    for name, month, lost in (("a", "2019-07", "price"), ("b", "2020-06", "total_return"), ("c", "2020-06", "shares")):
        case.stock(name, changes={month: {lost: None}})
    assert set(case.on("momentum_signals", JUNE, "prior_return")) == {"plain", "foreign", "nasdaq", "new_enough"}


def test_the_smallest_tenth_can_be_dropped():
    case = Case(drop_smallest=0.1)
    for size in range(1, 11):
        case.stock(f"s{size}", cap=1000 * size)
    assert set(case.on("momentum_signals", JUNE, "market_cap")) == {f"s{size}" for size in range(2, 11)}


@pytest.mark.parametrize(("breakpoints", "deciles"), [("own", [1, 6, 10]), ("french", [1, 3, 10])])
def test_deciles_come_from_nyse_stocks_or_from_french(breakpoints, deciles):
    case = Case(breakpoints=breakpoints).french("prior_return", JUNE, {10 * n: 0.2 * n for n in range(1, 10)})
    for number in range(11):
        case.stock(f"nyse{number}", prior=number / 10)
    for name, prior in {"down": -0.9, "between": 0.55, "up": 5}.items():
        case.stock(name, prior, exchange="nasdaq")
    found = case.on("momentum_members", JUNE, "momentum")
    assert [found["down"], found["between"], found["up"]] == deciles
    assert set(case.on("momentum_breakpoints", JULY, "origin", by="percentile").values()) == {"own"}


def test_size_is_cut_at_frenchs_millions_and_momentum_into_thirds_within_it():
    case = Case().french("size", JUNE, {30: 2.0, 70: 5.0})
    expected = {}
    for group, caps in enumerate(([1e6] * 6, [2e6, 5e6, 3e6], [6e6] * 3)):
        for rank, cap in enumerate(caps):
            case.stock(f"{group} {9 - rank}", prior=group + rank / 10, cap=cap)
            expected[f"{group} {9 - rank}"] = 3 * group + rank * 3 // len(caps) + 1
    assert case.on("momentum_members", JUNE, "size_momentum") == expected


def test_book_equity_and_its_fallbacks():
    def equities(**rules):
        case = Case(**rules)
        for name, items in {
            "full": {"stockholders_equity": 100, "common_equity": 90, "deferred_taxes_and_credits": 7,
                     "preferred_redemption": 12, "preferred_par": 10},
            "parts": {"common_equity": 90, "deferred_taxes": 3, "preferred_liquidation": 11, "preferred_par": 10},
            "totals": {"assets": 300, "liabilities": 220},
            "negative": {"stockholders_equity": 5, "preferred_par": 10},
            "restated": {"common_equity": 90, "is_standard": False},
            "canadian": {"common_equity": 90, "currency": "CAD"},
            "weak_link": {"common_equity": 90, "link": {"link_type": "LX"}},
            "old_link": {"common_equity": 90, "link": {"end_date": date(2019, 6, 1)}},
        }.items():  # fmt: skip
            case.stock(name).books(name, **items)
        return case.on("momentum_book_ratios", JUNE, "book_equity")

    assert equities() == {"full": 95, "parts": 92, "totals": 80}
    assert equities(common_equity_only=True) == {"full": 85, "parts": 82}


def test_book_to_market_takes_the_years_last_books_and_all_classes_in_december():
    case = Case().stock("a", firm_id="f", changes={"2019-12": {"price": 30}}).stock("a_other_class", firm_id="f")
    case.books("a", date(2019, 3, 31), common_equity=1).books("a", date(2019, 9, 30), common_equity=20_000)
    case.books("a", date(2020, 3, 31), common_equity=2)
    assert case.on("momentum_book_ratios", JUNE, "book_to_market") == {"a": 0.5}


def test_the_three_way_sort_starts_in_july_and_names_its_portfolios():
    case, names = Case().french("book_to_market", JUNE, {30: 0.5, 70: 1.0}), {}
    for book, ratio in {"low": 0.4, "moderate": 0.8, "high": 1.2}.items():
        for size, scale in {"small": 1, "medium": 2, "big": 3}.items():
            for past, prior in {"loser": -0.1, "middle": 0.0, "winner": 0.1}.items():
                name, cap = f"{book}_{size}_{past}", 1e6 * ratio**2 * scale
                names[name] = len(names) / 100
                case.stock(name, prior + ratio + scale, cap, {"2020-07": {"total_return": names[name]}})
                case.books(name, common_equity=ratio * cap)
    returns = case["momentum_returns"].query("portfolio_set == 'book_size_momentum'")
    assert returns.date.min() == pd.Timestamp(JULY)
    assert returns[returns.date == JULY].set_index("portfolio").total_return.to_dict() == pytest.approx(names)


def test_returns_are_weighted_by_last_months_value_among_stocks_that_have_one():
    case = Case().stock("a", cap=30_000, changes={"2020-07": {"total_return": 0.1, "price_return": 0.08, "price": 99}})
    case.stock("b", changes={"2020-07": {"total_return": -0.1, "price_return": -0.1, "shares": 900}})
    case.stock("delisted", cap=1e6, absent=["2020-07"])
    row = case["portfolio_months"].set_index(["portfolio", "date"]).loc["decile_1", JULY]
    assert (row.n_firms, row.source) == (2, "crsp")
    assert row.total_return == pytest.approx(0.75 * 0.1 - 0.25 * 0.1)
    assert row.ex_dividend_return == pytest.approx(0.75 * 0.08 - 0.25 * 0.19)


def french_pair(absent=None):
    """Prices rise 1% a month and the deflator 2% a quarter. The yield is 0.5% a month."""
    case = Case()
    for day in MONTHS.drop(absent or []):
        case.add(
            "french_portfolios", dataset="six", portfolio="P", date=day, total_return=0.015, ex_dividend_return=0.01
        )
    for number, day in enumerate(MONTHS[2::3]):
        case.add("momentum_economy", date=day, deflator=1.02**number, inflation=0.02, risk_free=0.01)
    return case


def test_real_dividend_growth_of_a_french_pair():
    case = french_pair()
    months, quarters = case["portfolio_months"], case["portfolio_quarters"]
    np.testing.assert_allclose(months.dividend, 0.005 * 1.01 ** np.arange(24))
    np.testing.assert_allclose(months.dividends_12m[10:12], [np.nan, 0.5 * (1.01**12 - 1)])
    np.testing.assert_allclose(quarters.growth, [np.nan] * 4 + [1.01**3 / 1.02 - 1] * 4)
    np.testing.assert_allclose(quarters.log_growth, np.log1p(quarters.growth))
    np.testing.assert_allclose(quarters.real_return, 1.015**3 / 1.02 - 1)
    np.testing.assert_allclose(quarters.excess_return, (1.015**3 - 1.01) / 1.02)


def test_nothing_is_measured_across_a_missing_month():
    quarters = french_pair(absent=["2019-05-31"])["portfolio_quarters"].set_index("date")
    assert pd.Timestamp("2019-06-30") not in quarters.index
    assert quarters.growth.first_valid_index() == pd.Timestamp("2020-09-30")
