"""A split that no file lists is inferred where two fields agree, and only queued where one shows it."""

import numpy as np
import pandas as pd
import pytest

from cf_resources.index import build_index
from cf_resources.tables.corrections import CORRECTIONS
from tests.cases import Built, Case
from tests.price_cases import DAYS, MONTH_ENDS, PriceCase, times, walk

pytestmark = pytest.mark.xdist_group("unlisted_splits")

MARTS = ["review_queue", "dividend_actions", "exclusions"]
SPLIT, FIRST_AFTER, SHARES = "2018-02-12", "2018-04-04", 40e6
FOUND = {
    "AMOUNT_PRICE": (2, "amount, price"),
    "MONTH_ENDS": (2, "amount, price"),
    "AMOUNT_COUNT": (3, "amount, count"),
    "COUNT_LAGS": (2, "amount, count"),
    "ALL": (1.5, "amount, count, price"),
    "FIVE_FOR_FOUR": (1.25, "amount, count"),
    "REVERSE_PRICE": (0.2, "amount, price"),
    "REVERSE_COUNT": (0.125, "amount, count"),
    "RESTATED": (4, "count, price"),
}


def firm(case, ticker, amount=1, count=None, price=None, counted_from=SPLIT, days=DAYS, seed=0):
    """Each of the three steps as a split of that ratio would. Without counts, it has a single late one."""
    case.payer(ticker, [0.6] * 9 + [0.6 / amount] * 7)
    for end in MONTH_ENDS if count else [pd.Timestamp("2019-12-31")]:
        case.shares(ticker, end.date(), SHARES * (count if count and end >= pd.Timestamp(counted_from) else 1))
    return case.closes(times(walk(seed, days), 1 / price, SPLIT), ticker) if price else case


def build(case):
    return Case.build(case, marts=MARTS)


def actions(built, ticker):
    return built["dividend_actions"].query("security_id == @ticker").ratio.round(3).tolist()


def doubts(built, ticker):
    rows = built["doubts"].query("security_id == @ticker")
    return set(zip(rows.reason, rows.event_date.dt.strftime("%Y-%m-%d"), strict=True))


@pytest.fixture(scope="module")
def built():
    case = PriceCase()
    for number in range(12):
        firm(case, f"CALM{number}", price=1, seed=number)
    firm(case, "AMOUNT_PRICE", amount=2, price=2)
    firm(case, "MONTH_ENDS", amount=2, price=2, days=MONTH_ENDS)
    firm(case, "AMOUNT_COUNT", amount=3, count=3)
    firm(case, "COUNT_LAGS", amount=2, count=2.02, counted_from="2018-08-01")
    firm(case, "ALL", amount=1.5, count=1.5, price=1.5)
    firm(case, "FIVE_FOR_FOUR", amount=1.25, count=1.25)
    firm(case, "REVERSE_PRICE", amount=0.2, price=0.2)
    firm(case, "REVERSE_COUNT", amount=0.125, count=0.125)
    firm(case, "RESTATED", count=4, price=4)
    firm(case, "WITH_RAISE", amount=2 / 1.2, price=2)
    firm(case, "AMOUNT_ONLY", amount=2, price=1)
    firm(case, "COUNT_ONLY", count=2, price=1)
    firm(case, "PRICE_ONLY", price=2)
    firm(case, "SPIN_OFF", amount=2, count=1, price=2)
    firm(case, "OTHER_RATIOS", amount=2, count=1.7, price=3)
    firm(case, "LISTED", amount=2, count=2, price=2).split("LISTED", SPLIT, 2)
    firm(case, "LISTED_LATER", amount=2, count=2).split("LISTED_LATER", "2019-09-02", 2)
    restless = walk() * np.exp(0.08 * (-1) ** np.arange(len(DAYS)) * ~DAYS.isin(["2018-02-09", SPLIT]))
    firm(case, "RESTLESS", amount=2).closes(times(restless, 0.5, SPLIT), "RESTLESS")
    firm(case, "BAD_TICK", amount=2).closes(times(walk(), 0.5, SPLIT, SPLIT), "BAD_TICK")
    return build(case)


def test_two_fields_that_agree_make_a_split(built):
    rows = built["splits"].dropna(subset="inferred_from")

    assert {row.security_id: (row.ratio, row.inferred_from) for row in rows.itertuples()} == FOUND | {
        "WITH_RAISE": (2, "amount, price")
    }


@pytest.mark.parametrize("ticker", FOUND)
def test_it_is_no_change_in_the_dividend_and_is_queued(built, ticker):
    assert list(built.ratios(ticker).values()) == pytest.approx([1] * 12, abs=0.011)
    assert actions(built, ticker) == []
    assert ("unlisted_split", FIRST_AFTER) in doubts(built, ticker)


def test_a_raise_with_the_split_is_still_a_raise(built):
    assert actions(built, "WITH_RAISE") == [1.2]


@pytest.mark.parametrize(
    ("ticker", "ratios", "reason"),
    [
        ("AMOUNT_ONLY", [0.5], "split_or_cut"),
        ("COUNT_ONLY", [], "share_jump"),
        ("PRICE_ONLY", [], "price_shows_split"),
        ("SPIN_OFF", [0.5], "split_or_cut"),
        ("RESTLESS", [0.5], "split_or_cut"),
        ("BAD_TICK", [0.5], "split_or_cut"),
    ],
)
def test_anything_less_is_only_queued(built, ticker, ratios, reason):
    assert actions(built, ticker) == ratios
    assert (reason, FIRST_AFTER) in doubts(built, ticker)


def test_a_firm_that_halves_in_a_market_crash_has_cut():
    case = firm(PriceCase(), "A", amount=2, price=2, days=MONTH_ENDS)
    for number in range(4):
        firm(case, f"OTHER{number}", price=1.2, days=MONTH_ENDS, seed=number)

    assert actions(build(case), "A") == [0.5]


def test_a_dividend_that_the_user_vouches_for_is_no_sign_of_a_split():
    raw = firm(PriceCase(), "A", amount=2, price=2).raw()
    kept = pd.DataFrame([{"record": "announcement", "file": "raw_announcements", "row": 11, "action": "keep"}])
    vouched = {"corrections": CORRECTIONS.conform(kept.reindex(columns=CORRECTIONS.column_names))}

    assert actions(Built(build_index(raw | vouched, marts=MARTS)), "A") == [0.5]
