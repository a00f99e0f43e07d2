"""Several rows for one dividend or one split count once, and different events all count."""

from datetime import date

import pandas as pd
import pytest

from tests.cases import Case

pytestmark = pytest.mark.xdist_group("one_event")

DAY, FLAT = "2020-04-15", [1] * 6
LATER = {"file": "z_corrections"}


@pytest.fixture(scope="module")
def built():
    case = Case()

    def firm(ticker, amounts=(0.5,) * 10, **more):
        return case.pay_every(ticker, "2019-01-15", 3, amounts, **more)

    firm("DAY_OFF").pay("DAY_OFF", DAY, 0.5, ex=15)
    firm("WEEKS_OFF").pay("WEEKS_OFF", DAY, 0.5, ex=35)
    firm("ROUNDED").pay("ROUNDED", DAY, 0.51)
    firm("REDECLARED").pay("REDECLARED", "2020-04-17", 0.5, ex=12)
    firm("UNFLAGGED", kind="unflagged").pay("UNFLAGGED", DAY, 0.5, ex=13, kind="unflagged")
    firm("STALE", [0.5] * 5 + [0.55] * 5).pay("STALE", DAY, 0.5)
    firm("LITTER").pay("LITTER", DAY, 0)
    firm("MOVED").pay("MOVED", DAY, 0.5, ex=40, **LATER)
    firm("MOVED_AND_CHANGED").pay("MOVED_AND_CHANGED", DAY, 0.6, ex=30, **LATER)
    firm("CANCELLED").pay("CANCELLED", DAY, 0, **LATER)
    firm("SAID_CANCELLED").pay("SAID_CANCELLED", DAY, 0, code="cancelled")
    firm("REVERSED").pay("REVERSED", DAY, -0.5)
    firm("REINSTATED", [0.5] * 5).pay("REINSTATED", DAY, 0, file="a").pay("REINSTATED", DAY, 0.5)
    firm("EXTRA").pay("EXTRA", DAY, 1.5)
    firm("EXTRA_AT_FIRST").pay("EXTRA_AT_FIRST", "2019-01-15", 1.5)
    firm("VARIABLE", kind="unflagged").pay("VARIABLE", DAY, 0.6, ex=55, kind="unflagged")
    firm("OFF_CYCLE", frequency=4).pay("OFF_CYCLE", "2020-05-20", 1.1, frequency=4)
    for month in range(1, 25):
        declared = date(2019 + (month - 1) // 12, (month - 1) % 12 // 3 * 3 + 1, 5)
        case.pay("MONTHLY", declared, 0.1, ex=10 + (month - 1) % 3 * 30, file=f"month{month:02}")

    def splitting(ticker, ratio, *reported):
        firm(ticker, [3] * 5 + [3 / ratio] * 5)
        for end in pd.date_range("2018-12-31", "2021-12-31", freq="QE").date:
            case.shares(ticker, end, 1000 * (ratio if end > date(2020, 3, 16) else 1))
        for on, listed in reported:
            case.split(ticker, on, listed)

    splitting("SPLIT_TWICE", 2, ("2020-03-16", 2), ("2020-03-13", 2), ("2020-02-20", 2))
    splitting("SPURIOUS", 2, ("2020-03-16", 2), ("2020-03-16", 3))
    splitting("BOTH_REAL", 2.5, ("2020-03-16", 2), ("2020-03-16", 1.25))
    return case.build()


@pytest.mark.parametrize(
    ("firm", "ratios", "reasons"),
    [
        *((firm, FLAT, "repeat") for firm in ("DAY_OFF", "WEEKS_OFF", "ROUNDED", "REDECLARED", "UNFLAGGED")),
        ("STALE", [1, 1.1, 1.1, 1.1, 1.1, 1], "repeat"),
        ("LITTER", FLAT, "no_positive_amount"),
        ("MOVED", FLAT, "superseded"),
        ("MOVED_AND_CHANGED", [1, 1.2, 1, 1, 1, 1 / 1.2], "superseded"),
        ("CANCELLED", [1] * 4, "superseded no_positive_amount no_dividend_a_year_before"),
        ("SAID_CANCELLED", [1] * 4, "superseded no_positive_amount no_dividend_a_year_before"),
        ("REVERSED", [1] * 4, "superseded no_positive_amount no_dividend_a_year_before"),
        ("REINSTATED", [1, 1], "no_positive_amount"),
        *((firm, FLAT, "inferred_special") for firm in ("EXTRA", "EXTRA_AT_FIRST", "VARIABLE", "OFF_CYCLE")),
        ("MONTHLY", [1] * 4, ""),
    ],
)
def test_a_dividend_counts_once(built, firm, ratios, reasons):
    assert list(built.ratios(firm).values()) == pytest.approx(ratios, abs=1e-6)
    assert built.reasons(firm) == reasons.split()


def test_a_copy_names_the_row_that_is_used(built):
    rows = built["raw_announcements"].query("ticker == 'DAY_OFF'").set_index("declaration_date").loc[DAY]

    assert built["exclusions"].query("security_id == 'DAY_OFF' and reason == 'repeat'").detail.item() == (
        f"raw_announcements:{rows.row.min()}"
    )


@pytest.mark.parametrize(
    ("firm", "reasons"),
    [("SPLIT_TWICE", ["repeat"] * 2), ("SPURIOUS", ["contradicted_by_other_split"]), ("BOTH_REAL", [])],
)
def test_a_split_counts_once(built, firm, reasons):
    assert list(built.ratios(firm).values()) == FLAT
    assert built.reasons(firm, "split") == reasons


def test_a_quarterly_payer_that_turns_monthly_keeps_its_first_three_dividends():
    case = Case().pay_every("TURNS", "2019-01-15", 3, [0.3] * 5)
    for days in (10, 42, 70):
        case.pay("TURNS", DAY, 0.1, ex=days)
    built = case.build()

    assert built["screened_payments"].reason.isna().all()
    assert built["inferred_specials"].empty
