"""Telling adjusted prices from traded ones, and putting them back. The prices are simulated."""

import pandas as pd
import pytest

from cf_assets.checks import checks_for
from cf_assets.checks.screen import screen
from cf_resources.index import index_tables
from cf_resources.storage.sql import select
from cf_resources.tables.raw import ANNOUNCEMENTS
from tests.price_cases import DAYS, MONTH_ENDS, PriceCase, times, walk

TRUE = walk()
HALVED = (0.25,) * 10 + (0.125,) * 6
TRADED = times(TRUE, 0.5, "2018-06-13")


def splitter(case=None, ticker="A", amounts=HALVED):
    return (case or PriceCase()).payer(ticker, amounts).split(ticker, "2018-06-13", 2)


def warnings(built):
    checked = {"checked": built.tables["price_files"]}
    checks = checks_for(index_tables("price_files")["price_files"].spec)
    return [check.name for check in checks if not screen(check, select(check.view, checked)).passed]


@pytest.mark.parametrize(
    ("days", "spacing"),
    [(DAYS, "daily"), (DAYS[::5], "weekly"), (MONTH_ENDS, "monthly"), (MONTH_ENDS[::3], "irregular")],
)
def test_spacing(days, spacing):
    assert PriceCase().payer().closes(TRUE[days]).build().file.spacing == spacing


def test_files_of_one_day_each_are_daily():
    case = PriceCase().payer()
    for day in DAYS[:7]:
        case.closes(TRUE[[day]], source="polygon", file=f"{day:%F}.json")
    files = case.build()["price_files"]

    assert files[["spacing", "basis", "n_usable"]].to_numpy().tolist() == [["daily", "as_traded", 1]] * 7


@pytest.mark.parametrize("days", [DAYS, MONTH_ENDS], ids=["daily", "monthly"])
@pytest.mark.parametrize(("closes", "basis"), [(TRADED, "as_traded"), (TRUE / 2, "split_adjusted")])
def test_a_split_tells_the_basis(days, closes, basis):
    built = splitter().closes(closes[days]).build()

    assert built.file.basis == basis
    assert built.usable().base_price.to_numpy() == pytest.approx(TRUE[days].to_numpy())
    assert built["traded_prices"].price.to_numpy() == pytest.approx(TRADED[days].to_numpy())
    assert warnings(built) == []


def test_market_values_do_not_depend_on_the_basis():
    traded, adjusted = (splitter().closes(each).build()["event_market_caps"] for each in (TRADED, TRUE / 2))

    assert len(traded) == 16
    pd.testing.assert_frame_equal(traded, adjusted)


def test_adjusted_prices_beside_adjusted_dividends_give_the_true_yield():
    built = splitter(amounts=(0.125,) * 16).closes(TRUE / 2).build()

    assert set(built["adjusted_payments"].base_amount) == {0.25}
    assert built.usable().base_price.to_numpy() == pytest.approx(TRUE.to_numpy())


def test_a_file_may_mix_bases_by_ticker():
    case = PriceCase()
    for ticker, closes in {"A": TRADED, "B": TRUE / 2, "C": TRADED}.items():
        splitter(case, ticker).closes(closes, ticker)
    built = case.build()

    assert "mixes bases: 1 of its 3 splits" in built.file.evidence
    assert built["usable_prices"].base_price.to_numpy() == pytest.approx([*TRUE] * 3)


def test_a_small_or_recent_split_follows_the_rest_of_its_file():
    case = splitter().closes(TRUE / 2)
    case.payer("B").split("B", "2019-12-20", 2).closes(TRUE / 2, "B")
    case.payer("C").split("C", "2018-06-13", 1.05).closes(TRUE / 1.05, "C")

    assert case.build()["usable_prices"].base_price.to_numpy() == pytest.approx([*TRUE] * 3)


def test_crsp_is_always_as_traded():
    built = splitter().closes(TRUE / 2, source="crsp_ciz").build()

    assert built.file.n_splits_undone == 0


def payers_with(adjusted, n_firms):
    """Each pays about 1% of its price a quarter, and its price falls by that much."""
    case, traded = PriceCase(), []
    for seed in range(n_firms):
        ticker, closes = f"F{seed:02}", walk(seed)
        case.pay_every(ticker, DAYS[0], 3, [0.5] * 16, ex=7 * seed + 7)
        factors = pd.Series(1.0, DAYS)
        for payment in case.rows[ANNOUNCEMENTS][-16:]:
            before = pd.Timestamp(payment["ex_date"]) > DAYS
            left = 1 - 0.5 / closes[before].iloc[-1]
            closes[~before] *= left
            factors[before] *= left
        case.closes(closes * factors if adjusted else closes, ticker)
        traded += [*closes]
    return case.build(), traded


@pytest.mark.parametrize(("adjusted", "basis"), [(True, "dividend_adjusted"), (False, "unknown")])
def test_ex_dates_tell_an_adjustment_for_dividends(adjusted, basis):
    built, traded = payers_with(adjusted, n_firms=8)

    assert built.file.basis == basis
    assert "On 128 ex-dates" in built.file.evidence
    assert built["usable_prices"].base_price.to_numpy() == pytest.approx(traded)


def test_one_tickers_ex_dates_are_too_few_to_overturn_its_layout():
    built = PriceCase().pay_every("A", "2016-01-04", 1, [0.1] * 48).closes(TRUE, source="eodhd").build()

    assert built.file.basis == "as_traded"
    assert built.usable().base_price.to_dict() == TRUE.to_dict()


@pytest.mark.parametrize(("file", "basis"), [(ANNOUNCEMENTS.name, "as_traded"), ("closes", "unknown")])
def test_yahoos_closes_are_as_traded_only_beside_their_dividends(file, basis):
    assert PriceCase().payer().closes(TRUE, source="yahoo", file=file).build().file.basis == basis


def test_the_better_source_and_then_the_later_file_give_the_close():
    case = PriceCase().payer().closes(TRUE, source="polygon", file="z")
    case.closes(TRUE["2017":] * 1.01, file="a").closes(TRUE["2018":] * 1.02, file="b")
    expected = pd.concat([TRUE[:"2016"], TRUE["2017":"2017"] * 1.01, TRUE["2018":] * 1.02])

    assert case.build().usable().base_price.to_dict() == expected.to_dict()


def test_an_unknown_basis_warns_only_if_a_split_makes_it_matter():
    unsplit = PriceCase().payer().closes(TRUE).build()
    split = PriceCase().payer().split("A", "2019-12-20", 2).closes(TRUE).build()

    assert unsplit.file.basis == split.file.basis == "unknown"
    assert (warnings(unsplit), warnings(split)) == ([], ["basis_known"])


@pytest.mark.parametrize("unit", [100, 0.01])
def test_prices_in_another_unit_warn(unit):
    assert warnings(PriceCase().payer().closes(TRUE * unit).build()) == ["same_unit"]
