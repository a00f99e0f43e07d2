"""The exports of EODHD, Financial Modeling Prep, Finnhub, Alpaca, Bloomberg and Compustat's Security Daily."""

import pytest

from cf_resources.errors import InputError
from tests.reading import DATES, as_csv, read, rows, says, split_rows

DECLARED, EX, RECORD, PAID = DAYS = ("2019-04-23", "2019-05-14", "2019-05-15", "2019-06-03")
FEED_DATES = {"date": EX, "declarationDate": DECLARED, "recordDate": RECORD}
EODHD = FEED_DATES | {"paymentDate": PAID, "period": "Quarterly", "value": 0.2, "unadjustedValue": 0.6}
FMP = FEED_DATES | {"paymentDate": PAID, "adjDividend": 0.2, "dividend": 0.6}
FINNHUB = FEED_DATES | {"symbol": "ZED", "payDate": PAID, "amount": 0.6, "adjustedAmount": 0.2, "freq": "2"}
ANNOUNCED = {
    "ca_type": "Dividend",
    "ca_sub_type": "cash",
    "initiating_symbol": "ZED",
    "target_symbol": None,
    **dict(zip(("declaration_date", "ex_date", "record_date", "payable_date"), DAYS, strict=True)),
    "cash": "0.6",
    "old_rate": "1",
    "new_rate": "1",
}
BLOOMBERG = "Declared Date,Ex-Date,Record Date,Payable Date,Dividend Amount,Dividend Frequency,Dividend Type\n"
US_DAYS = "4/23/2019,5/14/2019,5/15/2019,6/3/2019"

RECORDS = {
    "eodhd": ("ZED.US", EODHD, 4),
    "eodhd of a day": ("day", {"code": "ZED", "exchange": "US", "dividend": "0.2"} | EODHD, 4),
    "fmp": ("export", FMP | {"symbol": "ZED", "yield": 1.5, "frequency": "Semi-Annual"}, 2),
    "finnhub": ("export", FINNHUB, 4),
    "alpaca": ("export", ANNOUNCED, None),
}


@pytest.mark.parametrize("ending", ["json", "csv"])
@pytest.mark.parametrize("vendor", RECORDS)
def test_a_feed_gives_its_four_dates_and_the_amount_as_paid(tmp_path, vendor, ending):
    stem, record, frequency = RECORDS[vendor]
    reading = read(tmp_path, f"{stem}.{ending}", [record] if ending == "json" else as_csv([record]))

    assert reading.source == vendor.split()[0]
    assert rows(reading, "ticker", *DATES, "amount", "currency", "kind", "frequency") == [
        ("ZED", *DAYS, 0.6, "USD", "unflagged", frequency)
    ]
    assert not says(reading, "adjusted for later splits")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("ZED.US.csv", f'Date,"Stock Splits"\n{EX},3.000000/2.000000\n'),
        ("ZED.US.json", [{"date": EX, "split": "3.000000/2.000000"}]),
        ("day.csv", f"Code,Ex,Date,Split\nZED,US,{EX},3/2\n"),
        ("a.json", {"symbol": "ZED", "historical": [{"date": EX, "numerator": 3, "denominator": 2}]}),
        ("a.json", [{"symbol": "ZED", "date": EX, "fromFactor": 2, "toFactor": 3}]),
        ("a.json", [ANNOUNCED | {"ca_type": "split", "ca_sub_type": "stock_split", "old_rate": 2, "new_rate": 3}]),
        ("a.csv", f"symbol,new_rate,old_rate,process_date,ex_date\nZED,3,2,{PAID},{EX}\n"),
    ],
)
def test_three_for_two_is_one_and_a_half_in_every_feed(tmp_path, name, content):
    assert split_rows(read(tmp_path, name, content)) == [("ZED", EX, 1.5)]


def test_eodhds_csv_says_what_it_lacks(tmp_path):
    reading = read(tmp_path, "ZED.US.csv", f"Date,Dividends\n{EX},0.2\n")

    assert rows(reading, "ticker", "declaration_date", "ex_date", "amount") == [("ZED", None, EX, 0.2)]
    assert says(reading, "its amounts are adjusted for later splits")
    assert says(reading, "no declaration dates")


def test_fmps_legacy_wrappers_and_rows_with_only_an_adjusted_amount(tmp_path):
    old = {"date": "1999-05-14", "label": "May 14, 99", "adjDividend": 0.05, "declarationDate": ""}
    reply = {"symbol": "ZED", "historical": [FMP, old, old | {"dividend": 0}]}
    reading = read(tmp_path, "a.json", reply)
    batch = read(tmp_path, "a.json", {"historicalStockList": [reply, {"symbol": "YEW", "historical": [FMP]}]})

    assert rows(reading, "ticker", "amount") == [("ZED", 0.6), ("ZED", 0.05), ("ZED", 0.05)]
    assert says(reading, "rows 2, 3 are adjusted")
    assert rows(batch, "ticker") == [("ZED",)] * 3 + [("YEW",)]


def test_a_frequency_flags_only_a_special(tmp_path):
    words = ("Monthly", "Annual", "Weekly", "Irregular", "Special", "Whenever", None)
    reading = read(tmp_path, "ZED.json", [FMP | {"frequency": word} for word in words])

    assert rows(reading, "frequency") == [(12,), (1,), (52,), *[(None,)] * 4]
    assert [kind for (kind,) in rows(reading, "kind")] == [*["unflagged"] * 4, "special", "unflagged", "unflagged"]


def test_finnhubs_frequency_is_a_code(tmp_path):
    reading = read(tmp_path, "a.json", [FINNHUB | {"freq": code} for code in ("0", "1", 2, "3", "4", None)])

    assert rows(reading, "frequency") == [(1,), (12,), (4,), (2,), (None,), (None,)]


def test_a_listing_abroad_is_neither_the_american_one_nor_in_dollars(tmp_path):
    london = read(tmp_path, "a.csv", f"ticker,{BLOOMBERG}ZED LN Equity,{US_DAYS},9,Semi-Anl,Final\n")

    assert rows(london, "ticker", "currency") == [("ZED LN EQUITY", "XXX")]
    assert rows(read(tmp_path, "ZED.TO.json", [EODHD | {"currency": "CAD"}]), "ticker", "currency") == [
        ("ZED.TO", "CAD")
    ]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("ZED.US.json", []),
        ("ZED.US.csv", "Date,Dividends\n"),
        ("a.json", {"symbol": "ZED", "historical": []}),
        ("a.json", {"corporate_actions": {}, "next_page_token": None}),
        ("a.json", {"corporate_actions": {"name_changes": [{"old_symbol": "A", "process_date": EX}]}}),
    ],
)
def test_a_firm_that_never_paid_stops_nothing(tmp_path, name, content):
    assert rows(read(tmp_path, name, content), "amount") == []


def test_alpacas_corporate_actions_are_told_apart(tmp_path):
    dated = {"symbol": "ZED", "ex_date": EX, "process_date": PAID}
    cash = dated | {"record_date": RECORD, "payable_date": PAID, "foreign": False}
    actions = {
        "cash_dividends": [cash | {"rate": 0.6, "special": False}, cash | {"rate": 5, "special": True}],
        "reverse_splits": [dated | {"new_rate": 1, "old_rate": 10}],
        "stock_dividends": [dated | {"rate": 0.05}, dated | {"rate": 1.03}],
        "cash_mergers": [{"acquiree_symbol": "YEW", "rate": 40, "process_date": PAID}],
    }
    reading = read(tmp_path, "a.json", {"corporate_actions": actions, "next_page_token": None})

    assert rows(reading, *DATES, "amount", "kind") == [
        (None, EX, RECORD, PAID, 0.6, "unflagged"),
        (None, EX, RECORD, PAID, 5, "special"),
    ]
    assert split_rows(reading) == [("ZED", EX, 0.1), ("ZED", EX, 1.05), ("ZED", EX, 1.03)]
    assert says(reading, "actions not read: 1 cash_merger")
    assert says(reading, "no declaration dates")


def test_only_alpacas_cash_dividends_are_dividends(tmp_path):
    stock = ANNOUNCED | {"ca_sub_type": "stock", "cash": "0", "new_rate": "1.1"}
    merger = ANNOUNCED | {"ca_type": "merger", "ca_sub_type": "merger_completion", "cash": "40"}
    reading = read(tmp_path, "a.json", [ANNOUNCED, stock, merger])

    assert rows(reading, "amount") == [(0.6,)]
    assert split_rows(reading) == [("ZED", EX, 1.1)]


BLOOMBERG_MAPPED = {"Declared Date": "declaration_date", "Dividend Amount": "amount", "Payable Date": "pay_date"}


@pytest.mark.parametrize("columns", [{}, BLOOMBERG_MAPPED, BLOOMBERG_MAPPED | {"Dividend Type": "kind"}])
def test_bloombergs_type_says_what_the_amount_is(tmp_path, columns):
    types = ("Regular Cash", "Special Cash", "Interim", "Spinoff", "Omitted", "Discontinued", "Cancelled", "Novel")
    lines = [f"ZED US Equity,{US_DAYS},3,Quarter,{word}\n" for word in ("Stock Split", *types)]
    reading = read(tmp_path, "a.csv", f"ticker,{BLOOMBERG}" + "".join(lines), columns=columns)

    assert split_rows(reading) == [("ZED", EX, 3)]
    assert rows(reading, "kind", "amount") == [
        ("regular", 3), ("special", 3), ("unflagged", 3), ("other", 3),
        ("other", 0), ("other", 0), ("unflagged", 0), ("other", 3),
    ]  # fmt: skip
    assert set(rows(reading, "ticker", *DATES, "frequency")) == {("ZED", *DAYS, 4)}
    assert says(reading, "'Novel'")


@pytest.mark.parametrize(
    ("name", "header", "ticker"),
    [
        ("a.csv", ",dec_date,ex_date,rec_date,pay_date,dvd_amt,dvd_freq,dvd_type\n", "ZED/B US Equity,"),
        ("a.csv", f"security,{BLOOMBERG}", "ZED/B UN Equity,"),
        ("ZED_B US Equity.csv", BLOOMBERG, ""),
    ],
)
def test_bloombergs_ticker_is_found_wherever_a_client_puts_it(tmp_path, name, header, ticker):
    reading = read(tmp_path, name, f"{header}{ticker}4/23/2019,5/14/2019,#N/A N/A,6/3/2019,0.6,None,Regular Cash\n")

    assert rows(reading, "ticker", *DATES) == [("ZED/B" if ticker else "ZED.B", DECLARED, EX, None, PAID)]


def test_types_that_are_all_unknown_are_an_error_that_a_mapping_mends(tmp_path):
    text = f"ticker,{BLOOMBERG}ZED,{US_DAYS},0.6,Quarter,Bar\n"
    mapping = {"pattern": "*.csv", "values": {"Dividend Type": {"bar": "regular"}}}

    with pytest.raises(InputError, match=r"no type is known among 'Bar'.*map the column's values"):
        read(tmp_path, "a.csv", text)
    assert rows(read(tmp_path, "a.csv", text, files=[mapping]), "kind") == [("regular",)]


SECD = """\
gvkey,iid,datadate,tic,curcddv,div,divd,divsp,anncdate,recorddate,paydate,divsppaydate,cshoc,prccd,ajexdi,tpci,exchg
7,01,20190513,ZED,,,,,,,,,3000000,90,3,0,11
7,01,20190514,ZED,USD,2.6,0.6,2,20190423,20190515,20190603,20190610,3000000,88,3,0,11
7,01,20190515,ZED,,,,,,,,,9000000,29,1,0,11
8,01,20190514,YEW,USD,7.5,,,,,,,,20,1,%,19
"""


@pytest.mark.parametrize("columns", [{}, {"tic": "ticker", "anncdate": "declaration_date", "div": "amount"}])
def test_security_daily_feeds_every_table(tmp_path, columns):
    reading = read(tmp_path, "secd.csv", SECD, columns=columns)

    assert next(iter(reading.tables)) == "raw_announcements"
    assert rows(reading, "row", "ticker", *DATES, "amount", "kind") == [
        (3, "ZED", *DAYS, 0.6, "unflagged"),
        (-3, "ZED", DECLARED, EX, RECORD, "2019-06-10", 2, "special"),
        (5, "YEW", None, EX, None, None, 7.5, "other"),
    ]
    assert split_rows(reading) == [("ZED", RECORD, 3)]
    assert rows(reading, "shares", table="shares") == [(3e6,), (3e6,), (9e6,)]
    assert rows(reading, "price", table="prices") == [(90,), (88,), (29,), (20,)]
    assert rows(reading, "ticker", "security_type", "exchange", table="securities") == [
        ("ZED", "common", "nyse"),
        ("YEW", "fund", "other"),
    ]


def test_security_daily_with_few_columns_and_days(tmp_path):
    text = "gvkey,datadate,div,divsp,ajexdi\n7,20190514,2.6,2,2\n7,20190814,0.3,,1\n"
    reading = read(tmp_path, "secd.csv", text)

    assert rows(reading, "amount", "kind") == [(0.6, "unflagged"), (2, "special"), (0.3, "unflagged")]
    assert split_rows(reading) == [("GVKEY:000007:01", "2019-08-14", 2)]
    assert says(reading, "dated late")
