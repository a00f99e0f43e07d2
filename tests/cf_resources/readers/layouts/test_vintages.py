"""Public files as earlier releases laid them out, and as users leave them."""

import math
import struct
import zipfile

import openpyxl
import pandas as pd
import pytest

from cf_resources.errors import InputError
from cf_resources.readers import read_file
from cf_resources.settings import ReadingSettings

OPENING = "This file was created by TEST using the 202112 CRSP database.\n\n"
OUTPUT = "observation_date,GDP\n2000-01-01,243.164\n2000-04-01,245.968\n"


@pytest.fixture
def read(tmp_path):
    def read(content, name="download.csv", **settings):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(tmp_path / name, ReadingSettings(**settings))

    return read


def listed(reading, table, *columns):
    return [tuple(row[name] for name in columns) for row in reading.tables[f"raw_{table}"].to_pylist()]


@pytest.mark.parametrize(
    ("name", "text", "series"),
    [
        ("a.csv", "No warranty.,,,,\nDate,VIX Open,VIX High,VIX Low,VIX Close\n3/15/2011,1,4,1,3\n", [("vix", 3)]),
        ("vixarchive.csv", "Date,Open,High,Low,Close\n3/15/2011,1,4,1,3\n", [("vix", 3)]),
        ("a.csv", "Date,VVIX\n3/15/2011,90\n", [("vvix", 90)]),
        ("fredgraph (2).csv", "DATE,PAYEMS,DGS10\n2011-03-01,130,3.4\n", [("payems", 130), ("dgs10", 3.4)]),
        ("alfredgraph.csv", "DATE,M2SL_20120105\n2011-03-01,9\n", [("m2sl20120105", 9)]),
        ("T10Y2Y.csv", "DATE,T10Y2Y\n2011-03-15,2.7\n2011-03-16,.\n", [("t10y2y", 2.7)]),
    ],
)
def test_older_headers_name_their_series(read, name, text, series):
    assert listed(read(text, name), "series", "name", "value") == series


def test_a_date_column_alone_does_not_make_a_file_freds(read):
    with pytest.raises(InputError, match="rename DATE to observation_date"):
        read("DATE,PAYEMS\n2011-03-01,130\n", "jobs.csv")
    with pytest.raises(InputError):
        read("Date,Dividends\n2011-03-01,0.5\n", "Dividends.csv")
    mapped = read("DATE,PAYEMS\n2011-03-01,130\n", "jobs.csv", columns={"PAYEMS": "value"})
    assert listed(mapped, "series", "name", "value") == [("jobs", 130)]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (OUTPUT + "Total,489.132\n", "row 4 was read as a footer"),
        (OUTPUT + "Average,244.566\n", "row 4 was read as a footer"),
        ("observation_date,GDP,Why\n2000-01-01,243.164,\n2000-04-01,245.968,revised\n", "column why holds remarks"),
        ("observation_date,GDP,Notes\n2000-01-01,243.164,1\n2000-04-01,245.968,\n", "column notes holds remarks"),
        (OUTPUT.replace(",", "\t"), ""),
    ],
)
def test_a_fred_file_that_was_worked_on(read, text, note):
    reading = read(text)

    assert listed(reading, "series", "name", "value") == [("gdp", 243.164), ("gdp", 245.968)]
    assert note in " ".join(reading.notes)


def test_what_may_be_data_is_not_passed_over(read):
    with pytest.raises(InputError, match="'oops' is not a number"):
        read("observation_date,DGS10\n2000-01-03,6.5\n2000-01-04,oops\n")
    with pytest.raises(InputError, match="decimal mark"):
        read("observation_date;PAYEMS\n01.01.2000;131.009\n")
    shares = read("ticker,date,shares,note\nA,2020-01-31,5,\nSUM,2020-01-31,6,\n")
    assert listed(shares, "shares", "ticker") == [("A",), ("SUM",)]


def record(kind, body):
    return struct.pack("<HH", kind, len(body)) + body


def old_workbook(figures):
    """An .xls of FRED's, in which None is =NA() with a stored 0. Its sectors stand in reverse order."""

    def label(column, text):
        return record(0x204, struct.pack("<HHHHB", 0, column, 0, len(text), 0) + text.encode())

    def cell(row, column, value):
        if value is None:
            return record(0x06, struct.pack("<HHHdHIH", row, column, 0, 0, 1, 0, 4) + b"\x42\x00\x0a\x00")
        return record(0x203, struct.pack("<HHHd", row, column, 0, value))

    def part(kind, body):
        return record(0x809, struct.pack("<HH12x", 0x600, kind)) + body + record(0x0A, b"")

    def opening(sheet_at):
        return part(0x05, record(0x85, struct.pack("<IHBB", sheet_at, 0, 1, 0) + b"S"))

    def entry(name, kind, child, start, size):
        title = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", title, len(title), kind, 1, -1, -1, child, start, size)

    rows = b"".join(cell(row, 0, 40000 + row) + cell(row, 1, value) for row, value in enumerate(figures, start=1))
    stream = opening(len(opening(0))) + part(0x10, label(0, "observation_date") + label(1, "RATE") + rows)
    pieces = [stream[start : start + 512].ljust(512, b"\0") for start in range(0, len(stream), 512)]
    following = [-3, -2, -2, *range(2, len(pieces) + 1)]
    header = struct.pack(
        "<8s16xHHHHH10xIIIIiIiI", bytes.fromhex("d0cf11e0a1b11ae1"), 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0
    )
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, len(pieces) + 1, len(stream))
    return b"".join([
        (header + bytes(4)).ljust(512, b"\xff"),
        struct.pack(f"<{len(following)}i", *following).ljust(512, b"\xff"),
        folder.ljust(512, b"\0"),
        *reversed(pieces),
    ])  # fmt: skip


def test_a_holiday_in_freds_old_workbook_is_no_zero_and_a_true_zero_stays(read):
    reading = read(old_workbook([1.5, 0, *[None] * 200, 2.5]), "RATE.xls")

    assert listed(reading, "series", "value") == [(1.5,), (0,), (2.5,)]


def test_so_it_is_in_a_new_workbook(read, tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["observation_date", "RATE"], ["2011-03-14", 0], ["2011-03-15", "=NA()"], ["2011-03-16", 2.5]):
        workbook.active.append(row)
    workbook.save(tmp_path / "blank.xlsx")
    with zipfile.ZipFile(tmp_path / "blank.xlsx") as blank, zipfile.ZipFile(tmp_path / "RATE.xlsx", "w") as stored:
        for name in blank.namelist():
            stored.writestr(name, blank.read(name).replace(b"NA()</f>", b"NA()</f><v>0</v>").replace(b"<v></v>", b""))

    assert listed(read(None, "RATE.xlsx"), "series", "value") == [(0,), (2.5,)]


def test_freds_second_sheet_of_figures_is_not_lost(read, tmp_path):
    with pd.ExcelWriter(tmp_path / "fredgraph.xlsx") as workbook:
        for sheet, identifier in (("Daily", "DGS10"), ("Monthly", "PAYEMS")):
            rows = pd.DataFrame({"observation_date": ["2011-03-01"], identifier: 1})
            rows.to_excel(workbook, sheet_name=sheet, index=False)

    with pytest.raises(InputError, match="several sheets"):
        read(None, "fredgraph.xlsx")


@pytest.mark.parametrize("header", [",Mkt-RF,SMB,RF", "Date,mkt_rf,smb,rf"])
def test_frenchs_factors_are_read_without_their_opening(read, header):
    reading = read(f"{header}\n199005,2.00,-1.00,0.50", "F-F_Research_Data_Factors.csv")

    assert listed(reading, "market", "market_return", "risk_free") == [(0.025, 0.005)]
    assert set(listed(reading, "french", "vintage")) == {(None,)}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Japan_3_Factors.csv", ",Mkt-RF,SMB,RF\n199005,2.00,-1.00,0.50\n"),
        ("F-F_Research_Data_Factors.csv", ",Mkt-RF,SMB,RF\n199005,0.02,-0.01,0.005\n"),
        ("mine.csv", "date,SMALL LoBM,BIG HiBM\n199005,2.00,-1.00\n"),
        ("49_Industry_Portfolios.csv", ",Agric,Food\n199005,2.00,-1.00\n"),
        ("ME_Breakpoints.csv", "199005,900,1,2\n"),
    ],
)
def test_any_other_trimmed_file_is_asked_for_whole(read, name, text):
    with pytest.raises(InputError, match="untrimmed"):
        read(text, name)


@pytest.mark.parametrize("figures", ["-0.25, 1.50, -99.99", "-25.00, 150.00, -99.99"])
def test_prior_returns_become_decimals_from_either_unit(read, figures):
    sections = (
        f"  {way}-Weighted Average of Prior Returns\n,Lo,Hi,None\n1990, {figures}\n" for way in ("Equally", "Value")
    )

    assert listed(read(OPENING + "\n".join(sections)), "french", "measure", "value") == [
        (measure, value) for measure in ("equal_weighted_prior_return", "prior_return") for value in (-0.25, 1.5)
    ]


@pytest.mark.parametrize("digits", [4, 9])
@pytest.mark.parametrize("monthly", [lambda y: y / 12, lambda y: math.log(1 + y / 12), lambda y: math.log(1 + y) / 12])
def test_goyals_quoted_yield_is_known_in_any_form_and_rounding(read, monthly, digits):
    bills = {rate: round(monthly(rate), digits) for rate in (0.1411, 0.0853, 0.1107)}
    rows = "".join(f"19810{month},9,{rate},{bills[rate]},0.03,0.02\n" for month, rate in enumerate(bills, start=1))
    reading = read("yyyymm,D12,tbl,Rfree,CRSP_SPvw,CRSP_SPvwx\n" + rows)

    assert listed(reading, "market", "risk_free") == [(None,), (bills[0.1411],), (bills[0.0853],)]


@pytest.mark.parametrize("cell", ["", "n/a"])
def test_a_row_of_frenchs_without_its_date_is_no_header_or_title(read, cell):
    with pytest.raises(InputError, match="row 5: the first cell is not a date"):
        read(f"{OPENING},Mkt-RF,RF\n199005,2.00,0.50\n{cell},1.00,0.50\n199007,2.00,0.50\n")


def test_breakpoints_that_lost_a_column_are_refused(read):
    text = OPENING.replace("TEST", "TEST_BRKPTS") + f"2000,3,900,{','.join(map(str, range(1, 20)))}\n"

    with pytest.raises(InputError, match="20 percentiles"):
        read(text, "BE-ME_Breakpoints.csv")


@pytest.mark.parametrize("text", [",ADS_Index,\n2000:03:02,-0.5,\n", "ADS_Index,\n-0.5,2000:03:02\n"])
def test_an_unheaded_date_column_is_found(read, text):
    assert listed(read(text), "series", "name", "value") == [("ads", -0.5)]
