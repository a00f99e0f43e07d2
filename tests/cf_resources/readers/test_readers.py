import gzip
import json
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from cf_resources.errors import InputError
from cf_resources.readers import read_file
from cf_resources.readers.formats import limits
from cf_resources.settings import ReadingSettings
from cf_resources.tables.industries import industry_codes

CLEAN = """\
ticker,declaration_date,ex_dividend_date,cash_amount
NA,2020-01-31,2020-02-14,0.25
BRK.B,,2020-03-02,1234.5
"""
EXPECTED = [
    ("NA", date(2020, 1, 31), date(2020, 2, 14), 0.25),
    ("BRK.B", None, date(2020, 3, 2), 1234.5),
]


def with_dates(pattern):
    text = CLEAN
    for day in (date(2020, 1, 31), date(2020, 2, 14), date(2020, 3, 2)):
        text = text.replace(str(day), pattern(day) if callable(pattern) else day.strftime(pattern))
    return text


@pytest.fixture
def read(tmp_path):
    def read(content, name="file.csv", **settings):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, ReadingSettings(**settings))

    return read


def values(reading, table="announcements", columns=("ticker", "declaration_date", "ex_date", "amount")):
    return [tuple(row.values()) for row in reading.tables[f"raw_{table}"].select(list(columns)).to_pylist()]


VARIANTS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "windows-1252": ("Dividendes société\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace("0.25", "0,25").replace("1234.5", "1.234,5"),
    "headers": CLEAN.replace("ticker,declaration_date,ex_dividend_date", " TICKER ,Declaration Date,Ex-Dividend Date"),
    "title, blanks and footer": "My export\n\n" + CLEAN.replace("\nBRK", "\n\n,,,\nBRK") + "\nSource: a vendor, 2020\n",
    "dollars": CLEAN.replace("0.25", "$0.25").replace("1234.5", '"$1,234.50"'),
    "padded": CLEAN.replace(",", " , "),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "compact dates": with_dates("%Y%m%d"),
    "month first": with_dates("%m/%d/%Y"),
    "day first": with_dates("%d/%m/%Y"),
    "dotted": with_dates("%d.%m.%Y"),
    "sas dates": with_dates(lambda day: day.strftime("%d%b%Y").upper()),
    "timestamps": with_dates("%Y-%m-%d 00:00:00"),
    "excel serials": with_dates(lambda day: str((day - date(1899, 12, 30)).days)),
}


@pytest.mark.parametrize("content", VARIANTS.values(), ids=VARIANTS)
def test_a_file_reads_the_same_however_it_was_saved(read, content):
    assert values(read(content)) == EXPECTED


@pytest.mark.parametrize("kind", ["parquet", "xlsx", "dta", "json", "jsonl", "zip"])
def test_other_containers_read_the_same(read, tmp_path, kind):
    path = tmp_path / f"file.{kind}"
    frame = pd.DataFrame(EXPECTED, columns=CLEAN.split()[0].split(","))
    frame = frame.astype({"declaration_date": "datetime64[ns]", "ex_dividend_date": "datetime64[ns]"})
    if kind == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("any name.csv", CLEAN)
    elif kind.startswith("json"):
        frame.to_json(path, orient="records", date_format="iso", lines=kind == "jsonl")
    elif kind == "dta":
        frame.to_stata(path, write_index=False, convert_dates={"declaration_date": "td", "ex_dividend_date": "td"})
    else:
        (frame.to_parquet if kind == "parquet" else frame.to_excel)(path, index=False)

    assert values(read(None, path.name)) == EXPECTED


def test_a_small_table_under_a_wordy_title_is_no_filing(read):
    title = "The dividends of the firms in our sample, as of the end of the year\n"

    assert values(read(title + CLEAN.replace("_", " "), "export.txt")) == EXPECTED


BAD_FILES = {
    "is empty": "",
    "a header and no rows": CLEAN.splitlines()[0],
    "no known layout: its columns are a, b": "a,b\n1,2\n",
    "no known layout|not a readable": b"\x89PNG\r\n\x1a\n\x00\x00\xff\xfe",
    "has no column cash_amount": CLEAN.replace("cash_amount", "cash"),
    "row 3, column ex_dividend_date: '2020-02-30' is not a date": CLEAN.replace("2020-03-02", "2020-02-30"),
    "row 5, column ex_dividend_date": CLEAN.replace("\nBRK.B,,2020-03-02", "\n\n\nBRK.B,,soon"),
    "'0202-03-02' is not a date": CLEAN.replace("2020-03-02", "0202-03-02"),
    "row 2, column cash_amount: 'abc' is not a number": CLEAN.replace("0.25", "abc"),
    "'inf' is not a number": CLEAN.replace("0.25", "inf"),
    "row 2, column ticker: '' is empty": CLEAN.replace("NA,", ","),
    "row 3: 2 fields under a header of 4": CLEAN[:-19],
    "row 3: 5 fields": CLEAN.replace("1234.5", "1,234.5"),
    "twice": CLEAN.replace("cash_amount", "cash_amount,Cash Amount").replace("5\n", "5,1\n"),
    "day or the month first.*date_order": "ticker,declaration_date,amount\nA,01/02/2020,1\n",
    "'1,234' could hold a decimal mark or a thousands separator.*decimal": "ticker;date;shares\nA;2020-01-31;1,234\n",
    "'1.234' could hold a decimal mark": "ticker;date;shares\nA;2020-01-31;1.234\n",
    "column permno: '1E4' is not a whole number": "permno,shrsdt,shrout\n1E4,20200131,5\n",
    "Use one of: regular, special": "ticker,declaration_date,amount,kind\nA,2020-01-31,1,bonus\n",
    "row 2: a quotation mark": 'ticker,declaration_date,amount,name\nA,2020-01-31,1,"Acme\nB,2020-01-31,2,Beta\n',
    "row 3: a quotation mark": CLEAN.replace("BRK", '"BRK') + "C,,2020-03-02,1\n",
    "row 4: a quotation mark": 'Title\nticker,date,shares,name\n\nA,2020-01-31,1,"Acme\nB,2020-01-31,2,"Beta\n',
    "column currency twice": "ticker,declaration_date,amount,currency,Currency\nA,2020-01-31,1,USD,CAD\n",
    "'12 5' is not a number": CLEAN.replace("0.25", "12 5"),
    "security_id: '3.78E.10' was rounded": "security_id,date,shares\n3.78E+10,2020-01-31,5\n",
    "not a readable json file": '{"results": [{"ticker": ',
    "nested too deeply": "[" * 100_000,
    "cannot be read": gzip.compress(CLEAN.encode(), mtime=0)[:-12],
    "not a readable parquet file": b"PAR1 cut off",
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_bad_input_names_the_file_the_place_and_the_remedy(read, message):
    with pytest.raises(InputError, match=message) as raised:
        read(BAD_FILES[message])

    assert "file.csv" in str(raised.value)


def test_a_file_past_the_size_limit_is_refused_even_when_compressed(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)

    with pytest.raises(InputError, match="over the limit"):
        read(gzip.compress(b"0" * 100_000))


def test_an_archive_that_swells_beyond_any_real_data_is_refused_early(read, monkeypatch):
    monkeypatch.setattr(limits, "_SMALL_BYTES", 10_000)

    with pytest.raises(InputError, match="over 200 times"):
        read(gzip.compress(b"0" * 1_000_000))


def test_a_stray_cell_in_the_far_corner_of_a_sheet_is_refused(read, tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"], workbook.active["XFD1000000"] = "ticker", "x"
    workbook.save(tmp_path / "file.xlsx")

    with pytest.raises(InputError, match="1,000,000 rows by 16,384 columns"):
        read(None, "file.xlsx")


@pytest.mark.parametrize("kind", ["sas", "stata"])
def test_sas_and_stata_dates_count_from_1960_with_or_without_a_format(tmp_path, kind):
    path = Path(__file__).parent / "files" / "invented_dsedist.sas7bdat.gz"  # written by ReadStat
    if kind == "stata":
        rows = pd.read_sas(path, format="sas7bdat").astype({"DIVAMT": "float32", "EXDT": "int32"})
        rows.to_stata(path := tmp_path / "dsedist.dta", write_index=False, convert_dates={"DCLRDT": "td"})

    assert values(read_file(path), columns=("security_id", "declaration_date", "ex_date", "amount")) == [
        ("10001", date(2020, 1, 31), date(2020, 2, 14), 0.205),
        ("10002", None, date(1959, 12, 30), 12.5),
    ]


def test_settings_decide_what_a_file_cannot(read):
    reading = read(
        "Sym;Announced;amount\nA;01/02/2020;1,234\n",
        date_order="day_first",
        decimal="comma",
        columns={"Sym": "ticker", "Announced": "declaration_date"},
    )

    assert values(reading) == [("A", date(2020, 2, 1), None, 1.234)]


@pytest.mark.parametrize("permno", ["10000", "10000.0", "10,000", "10.000", "10 000"])
def test_an_identifier_survives_a_spreadsheets_formatting(read, permno):
    assert values(read(f"permno;shrsdt;shrout\n{permno};20200131;5\n"), "shares", ["security_id"]) == [("10000",)]


def test_a_missing_identifier_does_not_make_one_firm_of_many(read):
    paid = read("security_id,ticker,declaration_date,amount,currency\nNA,A,2020-01-31,1,NA\nNAT,NA,2020-01-31,1,CAD\n")
    assert values(paid, columns=("security_id", "ticker", "currency")) == [(None, "A", "USD"), ("NAT", "NA", "CAD")]
    assert values(read("ticker,firm_id,security_type\nA,NULL,common\n"), "securities", ["firm_id"]) == [(None,)]
    listed = read("firm_id,permno,ticker,suspension_date\nNA,NA,A,2020-03-20\n")
    assert values(listed, "suspensions", ("firm_id", "security_id")) == [(None, None)]


def test_an_identifier_copied_from_the_warehouse_still_names_its_filer(read):
    reading = read("security_id,date,split_ratio\ncik:77,2020-01-31,2\n")

    assert values(reading, "splits", ["security_id"]) == [("cik:77",)]


def test_a_quoted_cell_may_span_lines(read):
    reading = read('ticker,suspension_date,evidence\nA,2020-03-20,"One,\ntwo, ""three"""\nB,2020-03-23,12" pipe\n')

    assert values(reading, "suspensions", ["evidence"]) == [('One,\ntwo, "three"',), ('12" pipe',)]


def test_a_stored_number_among_decimal_commas_is_not_multiplied_by_a_thousand(read, tmp_path):
    rows = {"ticker": "A", "declaration_date": "2020-01-31", "amount": [1.125, "0,25", "0,5"]}
    pd.DataFrame(rows).to_excel(tmp_path / "file.xlsx", index=False)

    with pytest.raises(InputError, match=r"row 2, column amount: '1\.125' stands among"):
        read(None, "file.xlsx")


def test_what_is_passed_over_is_named_in_a_note(read, tmp_path):
    assert read("\n" + CLEAN).notes == ()
    assert read("ticker,date,shares\nA,2020-01-31,5\n\n" + CLEAN).notes == ("all above row 4 was read as a title",)
    legacy = "permno,distcd,divamt,dclrdt,exdt\n1,5523,0,20200102,20200303\n"
    ciz = "permno,distype,disfreqtype,disdivamt,disdeclaredt,disexdt\n1,FRS,,,20200102,20200303\n"
    assert read(legacy).notes == ("its splits were not read, for want of the column facshr",)
    assert read(ciz).notes == ("its splits were not read, for want of the column disfacshr",)

    rows = pd.DataFrame({"ticker": ["A"], "date": "2020-01-31", "shares": 5})
    with pd.ExcelWriter(tmp_path / "file.xlsx") as workbook:
        rows.to_excel(workbook, sheet_name="First", index=False)
        rows.to_excel(workbook, sheet_name="More", index=False, header=False)
    assert read(None, "file.xlsx").notes == ("sheet 'More' has no known header and was not read",)


def test_a_series_keeps_its_name_beside_one_of_freds(read):
    reading = read("date,gdp,realized_variance\n2020-01-01,1,2\n")

    assert values(reading, "series", ["name"]) == [("gdp",), ("realized_variance",)]


def test_legacy_codes(read):
    codes = (1232, 1222, 1272, 1292, 1332, 1832, 2234, 3763)
    rows = "".join(f"10001,{code},0.5,0,20200102,20200203\n" for code in codes)
    reading = read("PERMNO,DISTCD,DIVAMT,FACSHR,DCLRDT,EXDT\n" + rows + "10001,5523,0,1,,20200302\n")

    assert values(reading, columns=("kind", "frequency")) == [
        ("regular", 4), ("regular", 12), ("special", None), ("special", None), ("regular", 4), *[("other", None)] * 3
    ]  # fmt: skip
    assert values(reading, "splits", ("security_id", "date", "ratio")) == [("10001", date(2020, 3, 2), 2.0)]


def test_ciz_flags(read):
    flags = ("Y,CD,Q,USD", "Y,CD,X,USD", "Y,SD,E,USD", "N,SD,N/A,USD", "Y,CD,Q,OS", "N,ROC,Q,USD")
    header = "PERMNO,DisOrdinaryFlg,DisType,DisFreqType,DisPaymentType,DisDivAmt,DisDeclareDt,DisExDt\n"
    reading = read(header + "".join(f"1,{row},0.5,2020-01-02,2020-02-03\n" for row in flags))

    kinds = [kind for (kind,) in values(reading, columns=["kind"])]
    assert kinds == ["regular", "unflagged", "special", "special", "other", "other"]


def test_one_merged_stock_export_feeds_every_table(read):
    reading = read("""\
PERMNO,date,SHRCD,EXCHCD,SICCD,DISTCD,DIVAMT,FACSHR,DCLRDT,PRC,SHROUT
10001,20200130,11,1,Z,,,,,-20.5,1500
10001,20200131,11,1,Z,1232,0.25,0,20200110,21,1500
10001,20200203,11,-2,Z,,,,,C,1600
""")

    assert values(reading, columns=("ex_date", "amount")) == [(date(2020, 1, 31), 0.25)]
    assert values(reading, "prices", ["price"]) == [(20.5,), (21,), (None,)]
    assert values(reading, "shares", ["shares"]) == [(1.5e6,), (1.5e6,), (1.6e6,)]
    assert values(reading, "securities", ("exchange", "end_date", "sic")) == [
        ("nyse", date(2020, 2, 2), None),
        ("other", date(2020, 2, 3), None),
    ]


def test_massives_new_endpoint_and_absent_fields(read):
    row = {"ticker": "A", "cash_amount": 1, "ex_dividend_date": "2020-02-03", "split_adjusted_cash_amount": 0.5}
    rows = [row | {"distribution_type": kind} for kind in ("recurring", "supplemental", "unknown")]
    reading = read(json.dumps({"status": "OK", "results": rows}), "reply.json")

    assert values(reading, columns=("kind", "amount")) == [("regular", 1), ("special", 1), ("unflagged", 1)]


def test_real_polygon_replies(shared_data):
    dividends = read_file(shared_data / "layouts" / "AAPL.dividends.json")
    splits = read_file(shared_data / "layouts" / "AAPL.splits.json")

    assert values(dividends)[0] == ("AAPL", date(2025, 7, 31), date(2025, 8, 11), 0.26)
    assert values(splits, "splits", ["ratio"]) == [(4,), (7,), (2,)]
    assert values(read_file(shared_data / "layouts" / "BA.splits.json"), "splits", ["ratio"]) == []


def test_industries_are_frenchs(shared_data):
    names = iter(("consumer", "manufacturing", "hitech", "health", "other"))
    published = {}
    for words in filter(None, map(str.split, (shared_data / "public" / "Siccodes5.txt").read_text().splitlines())):
        if "-" not in words[0]:
            industry = next(names)
        else:
            first, last = map(int, words[0].split("-"))
            published |= dict.fromkeys(range(first, last + 1), industry)

    assert industry_codes().set_index("sic").industry.to_dict() == published
