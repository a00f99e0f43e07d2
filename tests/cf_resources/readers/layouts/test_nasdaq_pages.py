"""Nasdaq's tables, as people save them from its pages."""

import pytest

from cf_resources.errors import InputError
from tests.reading import DATES, read, rows, says

HEADER = "Ex/EFF Date,Type,Cash Amount,Declaration Date,Record Date,Payment Date"
BODY = "\n05/14/2019,Cash,$0.37,04/23/2019,05/15/2019,06/03/2019\n02/12/2019,CASH,$0.35,N/A,--,N/A\n"


@pytest.mark.parametrize(
    "header",
    [
        HEADER,
        HEADER.upper(),
        HEADER.replace("Ex/EFF", "Ex-Dividend"),
        "exOrEffDate,type,amount,declarationDate,recordDate,paymentDate",
    ],
)
def test_a_history_takes_its_ticker_from_its_name(tmp_path, header):
    reading = read(tmp_path, "ZED_dividends.csv", header + BODY)

    assert reading.source == "nasdaq"
    assert rows(reading, "ticker", *DATES, "amount", "currency", "kind") == [
        ("ZED", "2019-04-23", "2019-05-14", "2019-05-15", "2019-06-03", 0.37, "USD", "unflagged"),
        ("ZED", None, "2019-02-12", None, None, 0.35, "USD", "unflagged"),
    ]


def test_a_history_with_no_ticker_anywhere_is_asked_for_one(tmp_path):
    with pytest.raises(InputError, match=r"nasdaq layout.*name it for the ticker"):
        read(tmp_path, "history.csv", HEADER + BODY)


def test_only_cash_counts_and_a_missing_type_is_cash(tmp_path):
    lines = "".join(f"ZED,05/14/2019,{word},$1,N/A,N/A,N/A\n" for word in ("N/A", "Stock", "Warrants"))
    reading = read(tmp_path, "all.csv", f"Symbol,{HEADER}\n{lines}")

    assert rows(reading, "kind") == [("unflagged",), ("other",), ("other",)]
    assert says(reading, "no cash dividend: 'WARRANTS'")


def test_the_calendar_is_read_under_the_pages_headers(tmp_path):
    header = "Symbol,Name,Ex-Dividend Date,Payment Date,Record Date,Dividend,Indicated Annual Dividend"
    text = f"{header},Announcement Date\nZED,Zed Inc.,05/14/2019,06/03/2019,05/15/2019,0.37,1.48,04/23/2019\n"

    assert rows(read(tmp_path, "a.csv", text), "ticker", *DATES, "amount") == [
        ("ZED", "2019-04-23", "2019-05-14", "2019-05-15", "2019-06-03", 0.37)
    ]
