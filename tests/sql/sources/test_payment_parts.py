"""The parts of a dividend add up to one payment, whatever they are called, and an extra beside it stays out."""

from datetime import date

import pandas as pd
import pytest

from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select
from tests.cases import Case

pytestmark = pytest.mark.xdist_group("payment_parts")

REGULAR = """
    SELECT security_id, list(round(amount, 6) ORDER BY due_on) FROM whole_payments
    WHERE whole_id NOT IN (SELECT payment_id FROM inferred_specials) GROUP BY ALL"""
CAPITAL = {"kind": "other", "code": "Return of Capital"}
# What a source calls the first, second and third row of a day.
LABELS = {
    "CODED": [{"code": code, "frequency": 4} for code in ("1232", "1234", "1238")],
    "WORDED": [{"code": "Regular Cash"}, CAPITAL, {"kind": "other", "code": "Long Term Cap Gain"}],
    "ALIKE": [{"code": "Regular Cash"}] * 3,
    "BARE": [{"kind": "unflagged"}] * 3,
}
WHOLE = [(0.8,)] * 4
SPLITS = {
    "FIXED": WHOLE + [(0.6, 0.2)] * 6 + WHOLE,
    "SMALL_FIRST": WHOLE + [(0.04, 0.76)] * 6 + WHOLE,
    "LOPSIDED": [(2.4,)] + [(2.376, 0.024)] * 9 + [(2.4,)],
    "RAISED_LOPSIDED": WHOLE + [(0.8437, 0.0363)] * 3 + [(0.88,)],
    "FIRST_ONLY": [(0.43, 0.37), *WHOLE],
    "HALVES": WHOLE + [(0.4, 0.4)] * 6 + WHOLE,
    "NEAR_HALVES": [*WHOLE, (0.403, 0.397), (0.44, 0.36), (0.4, 0.4), (0.37, 0.43), *WHOLE],
    "CHANGING": [*WHOLE, (0.7, 0.1), (0.25, 0.55), (0.4, 0.4), (0.79, 0.01), (0.1, 0.7), *WHOLE],
    "THREE": [*WHOLE, (0.4, 0.3, 0.1), (0.3, 0.3, 0.2), (0.5, 0.3), (0.2, 0.2, 0.4), *WHOLE],
    "RAISED": WHOLE + [(0.6, 0.28)] * 3 + [(0.48, 0.48)] * 3 + [(0.96,)] * 3,
    "RAISED_HALVES": WHOLE + [(0.44, 0.44)] * 4 + [(0.5, 0.5)] * 4 + [(0.6, 0.6)] * 4 + [(1.2,)],
    "CUT": WHOLE + [(0.35, 0.15)] * 4 + [(0.5,)] * 2,
    "NOW_AND_THEN": [*WHOLE, (0.6, 0.2), (0.8,), (0.6, 0.2), (0.8,), (0.4, 0.4), (0.8,)],
    "CHANGING_FROM_THE_START": [(0.7, 0.1), (0.25, 0.55), (0.5, 0.3), (0.5, 0.3), *WHOLE],
}
# Without a label, these are also a base with an extra, or a row and its copy.
LABELLED_SPLITS = {
    "FROM_THE_START": [(0.6, 0.2)] * 6 + WHOLE,
    "HALVES_FROM_THE_START": [(0.4, 0.4)] * 6 + WHOLE,
    "RAISED_PAST_THE_OLD": WHOLE + [(0.85, 0.07)] * 4 + [(0.92,)],
}
IN_PARTS = {f"{label}_{name}": (LABELS[label], days) for label in LABELS for name, days in SPLITS.items()} | {
    f"{label}_{name}": (LABELS[label], days) for label in ("CODED", "WORDED") for name, days in LABELLED_SPLITS.items()
}
# The first amount of each day is the dividend.
WITH_EXTRAS = {
    "VARIABLE": [(0.2,)] * 4 + [(0.2, 0.7), (0.2, 0.9), (0.24, 0.5), (0.24, 0.05), (0.24, 0.31), (0.24,)],
    "STEADY_EXTRA": [(0.3,)] * 4 + [(0.3, 0.5)] * 3 + [(0.33, 0.5)] * 3 + [(0.33,)],
    "AFTER_A_CUT": [(0.6,)] * 4 + [(0.1,), (0.1, 0.23), (0.1,)],
    "TWICE_REPORTED": WHOLE + [(0.8, 0.8)] * 3 + WHOLE,
    "RAISED_TWICE_REPORTED": [*WHOLE, (0.9, 0.9), (0.9,)],
}


def quarter(number):
    return (pd.Timestamp("2016-02-09") + pd.DateOffset(months=3 * number)).date()


def add(case, ticker, labels, days):
    for number, amounts in enumerate(days):
        for label, amount in zip(labels, amounts, strict=False):
            case.pay(ticker, quarter(number), amount, **label)
    return case


@pytest.fixture(scope="module")
def case():
    case = Case()
    for ticker, (labels, days) in IN_PARTS.items():
        add(case, ticker, labels, days)
    for ticker, days in WITH_EXTRAS.items():
        add(case, ticker, LABELS["BARE"], days)
    add(case, "YEARLY_EXTRA", [{"frequency": 4}, {"frequency": 1}], [*WHOLE, (0.8, 0.86), *WHOLE])
    add(case, "QUALIFIED", [{}, {"kind": "unflagged", "code": "Qualified"}], [(0.6, 0.2)] * 4)
    add(case, "LUMPED", LABELS["BARE"], [(0.5,)] * 4 + [(0.5, 0.15), (0.65,), (0.5, 0.15), (0.65,)])
    add(case, "PARTS_AND_EXTRA", LABELS["BARE"], [*WHOLE, (0.5, 0.3, 2.0), *WHOLE])
    add(case, "SPLIT_AND_COPY", LABELS["ALIKE"], [*WHOLE, (0.4, 0.4), (0.4,)]).split("SPLIT_AND_COPY", "2017-01-10", 2)
    # One part is three times the other, as an amount quoted for the shares before the split would be.
    add(case, "SPLIT_WHILE_DUE", LABELS["CODED"], [*WHOLE, (0.9,), (0.075, 0.225), (0.3,)])
    case.split("SPLIT_WHILE_DUE", "2017-05-15", 3)
    add(case, "ONE_UNDATED", LABELS["CODED"], [*WHOLE, (0.6,), *WHOLE])
    case.pay("ONE_UNDATED", quarter(4), 0.2, declaration_date=None, **LABELS["CODED"][1])

    def steady(ticker, *runs, months=3):
        first = pd.Timestamp(quarter(0))
        for amounts, label in runs:
            case.pay_every(ticker, first, months, amounts, **label)
            first += pd.DateOffset(months=months * len(amounts))
        return case

    cash = ([0.8] * 5, {})
    steady("RETYPED", cash, ([0.8] * 4 + [0.88] * 4, CAPITAL), ([0.88], {}))
    steady("RETYPED_MONTHLY", cash, ([0.8] * 14, CAPITAL), months=1)
    steady("RETYPED_YEARLY", ([0.8] * 2, {}), ([0.9] * 2, CAPITAL), months=12)
    steady("RETYPED_AND_CUT", cash, ([0.4] * 3, CAPITAL))
    steady("ALWAYS_CAPITAL", ([0.8] * 6, CAPITAL | {"frequency": 4}))
    steady("RETYPED_AND_SPLIT", cash, ([0.8, 0.2, 0.2], CAPITAL)).split("RETYPED_AND_SPLIT", "2017-07-03", 4)
    steady("RETYPED_AND_ONE_OFF", cash, ([0.8] * 4, CAPITAL)).pay("RETYPED_AND_ONE_OFF", "2017-10-10", 6, **CAPITAL)
    steady("LIQUIDATING", cash, ([9] * 4, CAPITAL))
    steady("DOUBLED_AS_CAPITAL", cash, ([1.7], CAPITAL))
    steady("BETWEEN", cash).pay("BETWEEN", "2016-12-20", 0.8, **CAPITAL)
    steady("LARGE_BESIDE", cash).pay("LARGE_BESIDE", quarter(3), 7, **CAPITAL)
    steady("SMALL_BESIDE", cash).pay("SMALL_BESIDE", quarter(2), 0.1, **CAPITAL)
    case.pay("SMALL_BESIDE", quarter(3), 0.1, **CAPITAL)
    steady("SPIN_OFF", cash, ([0.8], {"kind": "other", "code": "Spinoff"}))
    return case


@pytest.fixture(scope="module")
def built(case):
    return build_index(case.raw(), marts=["doubts", "exclusions"])


def rows(query, tables):
    names = ("whole_payments", "inferred_specials", "doubts", "exclusions", "screened_payments")
    found = select(query, {name: tables[name] for name in names if name in tables})
    return dict(zip(*found.to_pydict().values(), strict=True))


@pytest.fixture(scope="module")
def regular(built):
    return rows(REGULAR, built)


@pytest.mark.parametrize("firm", IN_PARTS)
def test_parts_add_up_to_one_payment(regular, firm):
    assert regular[firm] == pytest.approx([sum(amounts) for amounts in IN_PARTS[firm][1]])


@pytest.mark.parametrize("firm", WITH_EXTRAS)
def test_an_extra_or_a_copy_is_no_part(regular, firm):
    assert regular[firm] == [amounts[0] for amounts in WITH_EXTRAS[firm]]


@pytest.mark.parametrize(
    ("firm", "amounts"),
    [
        ("LUMPED", [0.5] * 5 + [0.65] * 3),
        ("YEARLY_EXTRA", [0.8] * 9),
        ("QUALIFIED", [0.8] * 4),
        ("PARTS_AND_EXTRA", [0.8] * 9),
        ("SPLIT_AND_COPY", [0.8] * 4 + [0.4] * 2),
        ("ONE_UNDATED", [0.8] * 9),
        ("RETYPED", [0.8] * 9 + [0.88] * 5),
        ("RETYPED_MONTHLY", [0.8] * 19),
        ("RETYPED_YEARLY", [0.8, 0.8, 0.9, 0.9]),
        ("RETYPED_AND_CUT", [0.8] * 5 + [0.4] * 3),
        ("ALWAYS_CAPITAL", [0.8] * 6),
        ("RETYPED_AND_SPLIT", [0.8] * 6 + [0.2] * 2),
        ("RETYPED_AND_ONE_OFF", [0.8] * 9),
    ],
)
def test_the_payment_goes_on_however_it_is_reported(regular, firm, amounts):
    assert regular[firm] == amounts


@pytest.mark.parametrize(
    "firm", ["LIQUIDATING", "DOUBLED_AS_CAPITAL", "BETWEEN", "LARGE_BESIDE", "SMALL_BESIDE", "SPIN_OFF"]
)
def test_a_true_return_of_capital_is_no_dividend(built, regular, firm):
    left_out = rows(
        "SELECT security_id, list(DISTINCT reason) FROM screened_payments WHERE reason NOT NULL GROUP BY 1", built
    )

    assert regular[firm] == [0.8] * 5
    assert left_out[firm] == ["not_a_cash_dividend"]


def test_no_part_is_rescaled(built):
    assert (
        select("FROM bases WHERE abs(true_amount / amount - 1) > 1e-9", {"bases": built["payment_bases"]}).num_rows == 0
    )


def test_a_raise_quoted_early_for_the_shares_after_a_split_is_no_cut():
    case = Case().pay_every("EARLY", quarter(0), 3, [0.6] * 4 + [0.27] * 3).split("EARLY", "2017-03-06", 3)

    amounts = build_index(case.raw(), marts=["payment_bases"])["payment_bases"].sort_by("due_on")["base_amount"]

    assert amounts.to_pylist() == pytest.approx([0.6] * 4 + [0.81] * 3)


def test_guesses_are_queued_and_labelled_parts_are_not(built):
    query = "SELECT reason, list(DISTINCT security_id) FROM doubts WHERE record = 'announcement' GROUP BY 1"
    firms = rows(query, built)

    assert sorted(firms["capital_left_out"]) == ["DOUBLED_AS_CAPITAL", "LIQUIDATING", "SMALL_BESIDE"]
    assert "BARE_HALVES" in firms["parts_or_copies"]
    assert not {"CODED_HALVES", "WORDED_HALVES", "CODED_CHANGING", "RETYPED"} & set().union(*firms.values())


@pytest.mark.parametrize("day", [date(2017, 3, 1), date(2017, 9, 1)])
def test_later_rows_change_no_earlier_payment(case, regular, day):
    raw = case.raw()
    raw["raw_announcements"] = select(
        f"FROM paid WHERE coalesce(declaration_date, ex_date) <= DATE '{day}'", {"paid": raw["raw_announcements"]}
    )
    then = rows(REGULAR, build_index(raw, marts=["inferred_specials"]))

    assert then == {firm: regular[firm][: len(then[firm])] for firm in regular}


LAYOUTS = {
    "crsp_legacy": ("permno,distcd,divamt,dclrdt,exdt", "7,1232", "7,1234"),
    "crsp_ciz": (
        "permno,distype,disfreqtype,disordinaryflg,disdetailtype,disdivamt,disdeclaredt,disexdt",
        "7,CD,Q,Y,CDIV",
        "7,ROC,Q,N,ROC",
    ),
    "crsp_ciz_by_tax": (
        "permno,distype,disfreqtype,distaxtype,disdivamt,disdeclaredt,disexdt",
        "7,CD,Q,D",
        "7,CD,Q,R",
    ),
    "crsp_ciz_bare": ("permno,distype,disfreqtype,disdivamt,disdeclaredt,disexdt", "7,CD,Q", "7,CG,Q"),
    "bloomberg": (
        "ticker,Dividend Type,Dividend Amount,Declared Date,Ex-Date",
        "OAK,Regular Cash",
        "OAK,Return of Capital",
    ),
    "plain_type": ("ticker,type,amount,declaration_date,ex_date", "OAK,Regular", "OAK,Capital Gains"),
    "plain_kind": ("ticker,kind,amount,declaration_date,ex_date", "OAK,regular", "OAK,return_of_capital"),
    "plain_qualified": ("ticker,type,amount,declaration_date,ex_date", "OAK,Regular", "OAK,Non-Qualified Dividend"),
    "polygon": ("ticker,dividend_type,cash_amount,declaration_date,ex_dividend_date", "OAK,CD", "OAK,LT"),
    "alpaca": ("symbol,special,sub_type,rate,declaration_date,ex_date", "OAK,false,", "OAK,false,return_of_capital"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layouts_name_for_the_tax_status_is_understood(tmp_path, layout):
    header, *labels = LAYOUTS[layout]
    days = [(0.8, 0)] * 3 + [(0.4, 0.4), (0.1, 0.7), (0, 0.8), (0.8, 0)]
    lines = [
        f"{label},{amount},{quarter(number)},{quarter(number).replace(day=23)}"
        for number, amounts in enumerate(days)
        for label, amount in zip(labels, amounts, strict=True)
        if amount
    ]
    (file := tmp_path / "dividends.csv").write_text("\n".join([header, *lines]))
    raw = read_inputs(Home(tmp_path), find_files([file]), ReadingSettings())

    assert list(rows(REGULAR, build_index(raw, marts=["inferred_specials"])).values()) == [[0.8] * 7]
