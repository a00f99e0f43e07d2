"""The with_resumptions variant and the dollars behind the headline, on worked cases."""

import pandas as pd
import pytest

from tests.cases import day
from tests.sql.suspensions.test_suspensions import Market

pytestmark = pytest.mark.slow


def until_2026():
    return Market().pay_every("STEADY", "2022-01-15", 1, [1] * 48)


def resuming(on, amount=2, until="2025-12-10", announced="2020-03-20"):
    payments = len(pd.date_range(on, until, freq=pd.DateOffset(months=3)))
    market = until_2026().pay_every("STOP", on, 3, [amount] * payments)
    return market.suspend(announced) if announced else market


def net(built, scope="market"):
    rows = built.index("with_resumptions", scope)
    return rows.dividends.sum() - rows.prior_dividends.sum()


def entries(built, entry):
    rows = built["suspension_ledger"].query("entry == @entry")
    return list(rows.date.dt.strftime("%F"))


@pytest.mark.parametrize("announced", ["2020-03-20", None], ids=["confirmed", "inferred"])
@pytest.mark.parametrize("on", ["2020-07-10", "2020-07-24", "2020-10-10", "2021-01-25", "2021-04-10", "2022-10-10"])
def test_a_suspension_and_a_full_resumption_net_to_nothing(on, announced):
    built = resuming(on, announced=announced).build()

    assert entries(built, "zero")
    assert (net(built), net(built, "consumer")) == (0, 0)


def test_the_papers_variant_keeps_the_loss_for_ever():
    rows = resuming("2022-10-10").build().index("with_suspensions")

    assert rows.dividends.sum() - rows.prior_dividends.sum() == -8000


def test_a_firm_that_comes_back_at_half_its_rate_has_lost_half():
    built = resuming("2022-10-10", amount=1).build()

    assert entries(built, "rebound") == ["2022-10-10", "2023-01-10", "2023-04-10", "2023-07-10"]
    assert net(built) == -4000


def test_a_dividend_whose_base_a_zero_has_used_is_a_rebound_and_waits_for_another_payer():
    built = resuming("2020-07-24").build()
    rows = built.index("with_resumptions")

    assert built.ratios("STOP")["2020-07-24"] == 1
    assert "2020-07-24" not in rows.index
    assert tuple(rows.loc["2020-08-17", ["n_firms", "dividends", "prior_dividends", "concentration"]]) == (
        2,
        3000,
        1000,
        1,
    )


def test_a_firm_that_comes_back_paying_twice_a_year_nets_to_nothing_too():
    market = until_2026().suspend("2020-03-20")

    built = market.pay_every("STOP", "2022-04-10", 6, [4] * 8, frequency=2).build()

    assert len(entries(built, "rebound")) == 2
    assert net(built) == 0


def test_an_unmatched_dividend_is_no_rebound_once_the_zeros_are_made_good():
    market = resuming("2021-04-10", until="2022-04-10").pay_every("STOP", "2022-10-10", 3, [2] * 8)

    built = market.build(suspensions={"use_inferred": False})

    assert "no_dividend_a_year_before" in built.reasons("STOP")[-1:]
    assert entries(built, "rebound") == ["2021-04-12", "2021-07-12", "2021-10-11", "2022-01-10"]


def test_a_hole_in_the_feed_is_withdrawn_from_the_day_of_the_next_dividend():
    built = resuming("2020-07-10", announced=None).build()
    stopped = built["suspended_dollars"].query("scope == 'market'")
    (case,) = built["suspensions"].head(1).itertuples()

    assert (case.status, case.withdrawn_on.date()) == ("inferred", day("2020-07-10"))
    assert (entries(built, "zero")[0], entries(built, "withdrawal")) == ("2020-06-15", ["2020-07-10"])
    assert entries(built, "rebound") == []
    assert list(stopped.date.agg(["min", "max"]).dt.strftime("%F")) == [
        "2020-06-15",
        "2020-07-09",
    ]


@pytest.mark.parametrize(
    "market",
    [
        resuming("2020-07-10"),
        resuming("2020-07-10", announced="2020-06-25"),
        resuming("2020-07-10", amount=1, announced=None),
        resuming("2020-10-10", announced=None),
    ],
    ids=["announced", "confirmed later", "back with less", "away for longer"],
)
def test_a_true_suspension_is_not_withdrawn(market):
    cases = market.build()["suspensions"]

    assert len(cases)
    assert cases.withdrawn_on.isna().all()


@pytest.mark.parametrize("on", ["2020-10-10", "2021-04-10", "2022-10-10"])
def test_the_headlines_dollars_start_on_the_day_fade_from_the_base_and_net_to_nothing(on):
    rows = resuming(on).build()["suspended_dollars"].query("scope == 'market'")
    rows = rows.set_index("date")

    assert tuple(rows.iloc[0][["stopped", "newly_stopped", "n_confirmed"]]) == (8000, 8000, 1)
    assert rows.index[0] == pd.Timestamp("2020-03-20")
    assert rows.stopped.sum() == pytest.approx(rows.resumed.sum())
    assert (rows.resumed - rows.stopped).diff().drop(pd.Timestamp(on)).abs().max() == pytest.approx(8000 / 91)
