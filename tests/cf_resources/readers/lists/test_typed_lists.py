from datetime import date, datetime

import pandas as pd
import pytest

from cf_resources.errors import InputError
from cf_resources.readers import ListAmongData, read_file
from cf_resources.readers.lists import read_list


@pytest.fixture
def typed(tmp_path):
    def read(text, name="list.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_list(tmp_path / name)

    return read


def column(reading, name):
    return [
        None if pd.isna(cell) else str(cell.date()) if hasattr(cell, "date") else cell for cell in reading.lines[name]
    ]


@pytest.mark.parametrize(
    "text",
    [
        "KO\nNA\nTRUE\nBRK/B\n",
        "ko\r\nna\r\n\r\ntrue\r\nbrk/b",
        "KO, NA, TRUE, BRK/B\n",
        "KO NA\nTRUE BRK/B\n",
        "Ticker\nKO US Equity\nNA\n$TRUE\nBRK/B\nSource: my notes\n",
        "# watch list\nKO  # drinks\nNA\nTRUE\nBRK/B\n",
        "My watch list\n\nName,Symbol\nCoke,KO\nNano,NA\nCars,TRUE\nBerkshire,BRK/B\n",
        '[{"ticker": "KO"}, {"ticker": "NA"}, {"ticker": "TRUE"}, {"ticker": "BRK/B"}]',
    ],
)
def test_tickers_alone_stay_text(typed, text):
    reading = typed(text)
    assert column(reading, "ticker") == ["KO", "NA", "TRUE", "BRK/B"]
    assert set(column(reading, "kind")) == {"stock"} and set(column(reading, "quantity")) == {None}


@pytest.mark.parametrize(
    "text",
    [
        'ticker,quantity,group\nKO,"1,200",Soft drinks\nBRK B,-2.5,Finance\n',
        "Sector;Shares;Symbol\nSoft drinks;1.200,00;KO\nFinance;-2,5;BRK B\nTotal;1.197,50\n",
        "KO\t1200\tSoft drinks\nBRK B\t(2.5)\tFinance\n",
        "KO 1,200 Soft drinks\nBRK B -2.5 Finance\n",
        "Ticker  Shares  Group\nKO  1200  Soft drinks\nBRK B  -2.5  Finance\n",
        ",ticker,qty,side,sector\n0,KO,1200,Long,Soft drinks\n1,BRK B,2.5,short,Finance\n",
    ],
)
def test_quantities_and_groups_in_any_shape(typed, text):
    reading = typed(text)
    assert [column(reading, name) for name in ("ticker", "quantity", "group_name")] == [
        ["KO", "BRK B"],
        [1200, -2.5],
        ["Soft drinks", "Finance"],
    ]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("ticker,weight\nKO,40\nO,60\n", [0.4, 0.6]),
        ("ticker,weight\nKO,0.4\nO,0.6\n", [0.4, 0.6]),
        ("ticker,weight\nKO,1.3\nO,-0.3\n", [1.3, -0.3]),
        ("ticker,weight (%)\nKO,0.4\nO,0.6\n", [0.004, 0.006]),
        ("KO,40%\nO,60%\n", [0.4, 0.6]),
        ("KO,0.4\nO,0.6\n", [0.4, 0.6]),
        ("permno,weight\n" + "".join(f"{10001 + n},0.5\n" for n in range(200)), [0.005] * 200),
        ("permno,weight,group\n" + "".join(f"{10001 + n},0.5,{n // 2}\n" for n in range(20)), [0.5] * 20),
    ],
)
def test_weights_become_fractions(typed, text, weights):
    assert column(typed(text), "weight") == pytest.approx(weights)


def test_a_workbooks_own_types_are_read_as_they_were_typed(tmp_path):
    rows = [[True, 0.25, datetime(2020, 3, 4), 1], ["NA", 0.75, None, 2]]
    frame = pd.DataFrame(rows, columns=["Ticker", "Weight %", "Start", "Decile"])
    frame.to_excel(tmp_path / "list.xlsx", index=False, startrow=2, startcol=1)
    reading = read_list(tmp_path / "list.xlsx")
    assert [column(reading, name) for name in ("row", "ticker", "weight", "start_date", "group_name")] == [
        [4, 5],
        ["TRUE", "NA"],
        [0.25, 0.75],
        ["2020-03-04", None],
        ["1", "2"],
    ]


def test_each_date_is_a_whole_new_membership(typed):
    reading = typed("date,permno,group\n20240628,10003,High\n20230630,10001,High\n20230630,10002,high\n")
    assert [column(reading, name) for name in ("ticker", "start_date", "end_date", "group_name")] == [
        ["10003", "10001", "10002"],
        ["2024-06-28", "2023-06-30", "2023-06-30"],
        [None, "2024-06-27", "2024-06-27"],
        ["High"] * 3,
    ]


@pytest.mark.parametrize("text", ["date,ticker\n2024-06-28,KO\n2024-06-28,O\n", "As of June 28, 2024\nticker\nKO\nO\n"])
def test_one_date_is_the_lists_own(typed, text):
    reading = typed(text)
    assert (reading.list_date, column(reading, "start_date")) == (date(2024, 6, 28), [None, None])


def test_cash_is_a_banks_ticker_only_with_a_price_or_a_name_or_no_amount(typed):
    text = "ticker,name,quantity,price\nCASH,,500,\nCASH,,10,72\nUSD,Chips fund,3,\nSPAXX,,20,1\n,Cash,7,\n"
    reading = typed(text)
    assert column(reading, "kind") == ["cash", "stock", "stock", "cash", "cash"]
    assert column(reading, "market_value") == [500, None, None, 20, 7]
    assert column(typed("KO\nCASH\n"), "kind") == ["stock", "stock"]


def test_a_preferreds_small_letter_and_a_formula_stay_as_they_are(typed):
    reading = typed('ticker,group\nBCpC,"=SUM(1,2)"\ncik:21344,<b>\n')
    assert (column(reading, "ticker"), column(reading, "group_name")) == (["BCpC", "cik:21344"], ["=SUM(1,2)", "<b>"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ticker,quantity\nKO,10\nO,ten\n", "row 3, column quantity: 'ten' is not a number"),
        ("ticker,quantity\nKO,10\nO,\n", "row 3, column quantity: '' is empty, though other rows"),
        ("ticker,quantity\nKO,10\n,5\n", "row 3, column ticker: '' is empty"),
        ("ticker,quantity\nKO,1,200\n", "row 2: 3 fields under a header of 2"),
        ("ticker,quantity\nKO,1e15\n", r"row 2: the quantity 1e\+15 is absurd"),
        ("ticker,quantity\nKO,inf\n", "row 2, column quantity: 'inf' is not a number"),
        ("ticker,quantity,price\nKO,1,-3\n", "row 2: the price -3 is absurd"),
        ("ticker,weight\nKO,5000\nO,20\n", "row 2: the weight 5,000% is absurd"),
        ("ticker,weight\nKO,40%\nO,0.6\n", "row 3: the weight '0.6' has no % sign"),
        ("ticker,quantity\nKO,0\n", "holds nothing"),
        ("ticker,quantity\n", "lists no holdings"),
        ("ticker,quantity\n#N/A,4\n", "row 2.*a spreadsheet's error"),
        ("ticker,start,end\nKO,2021-01-05,2020-01-05\n", "row 2: it ends on 2020-01-05, before it starts"),
        ("ticker,start\nKO,01/02/2020\n", "row 2.*could have the day or the month first"),
        ("ticker,date\nKO,2020-06-30\nO,\nT,2021-06-30\n", "row 3, column date: '' is empty"),
        ("ticker,date,end\nKO,2020-06-30,\nT,2021-06-30,\n", "Keep one or the other"),
        ("ticker,year\nKO,2020\n", "column year, which gives no day"),
        ("ticker,amount\nKO,20\n", "could be shares or dollars"),
        ("date,action,ticker,quantity\n2020-01-02,buy,KO,5\n", "lists trades"),
        ("ticker,ex_date,cash_amount\nKO,2020-01-02,0.4\n", "is data and no list"),
        ("Aktie,Anzahl\nKO,5\n", "row 1: 'Anzahl' is neither a number nor a known header"),
        ("KO,5,66.2\n", "row 1: with no header, it is unclear what '66.2' is"),
        ("KO\nthe second one was sold\nO\n", "row 2: 'the second one was sold' is no ticker"),
        ("KO 100\nJohnson & Johnson 50\n", "row 2"),
        ("This is only a note to myself.\n", "lists no tickers"),
    ],
)
def test_a_list_that_cannot_be_read_is_refused_with_its_row(typed, text, message):
    with pytest.raises(InputError, match=message):
        typed(text)


@pytest.mark.parametrize(
    ("text", "is_list"),
    [
        ("ticker,shares\nKO,100\n", True),
        ("KO\nO\n", True),
        ("ticker,date,price,quantity\nKO,2024-01-02,60,5\n", True),
        ("ticker,shares\nKO,4300000000\n", False),
        ("ticker,amount\nKO,0.4\n", False),
        ("ticker,price\nKO,60\n", False),
    ],
)
def test_data_that_lost_a_column_is_not_taken_for_a_list(tmp_path, text, is_list):
    (tmp_path / "file.csv").write_text(text)
    with pytest.raises(InputError) as refusal:
        read_file(tmp_path / "file.csv")
    assert isinstance(refusal.value, ListAmongData) == ("cashflow basket add" in str(refusal.value)) == is_list
