"""Tiingo, Sharadar, and the prices of EODHD and Alpaca; and what tells a stock from an index."""

import pytest

from cf_resources.errors import InputError
from tests.reading import as_csv, read, rows, says, split_rows

DAYS = ("2019-05-13", "2019-05-14", "2019-05-15")
TIINGO = [
    {"date": f"{day}T00:00:00.000Z", "close": close, "high": 1, "low": 1, "open": 1, "volume": 9, "adjClose": 29}
    | {"adjVolume": 9, "divCash": paid, "splitFactor": split}
    for day, close, paid, split in zip(DAYS, (60, 61, 30), (0, 0.5, 0), (1, 1, 2), strict=True)
]
ACTIONS = "date,action,ticker,name,value,contraticker,contraname\n"
BAR = {"t": "2019-05-14T04:00:00Z", "o": 1, "h": 1, "l": 1, "c": 61, "v": 9, "n": 3, "vw": 60}
OHLC = "Date,Open,High,Low,Close\n2019-05-14,1,1,1,61\n"
OHLCV = "Date,Open,High,Low,Close,Volume\n2019-05-14,1,1,1,61,9\n"


def prices(reading):
    return rows(reading, "ticker", "date", "price", table="prices")


@pytest.mark.parametrize(
    ("name", "content"),
    [("ZED.json", TIINGO), ("ZED.csv", as_csv(TIINGO)), ("a.csv", as_csv([{"ticker": "zed"} | r for r in TIINGO]))],
)
def test_tiingos_history_is_as_traded_already(tmp_path, name, content):
    reading = read(tmp_path, name, content)

    assert reading.source == "tiingo"
    assert rows(reading, "ticker", "ex_date", "amount") == [("ZED", DAYS[1], 0.5)]
    assert split_rows(reading) == [("ZED", DAYS[2], 2)]
    assert prices(reading) == [("ZED", *row) for row in zip(DAYS, (60, 61, 30), strict=True)]


@pytest.mark.parametrize(
    ("source", "name", "content"),
    [
        ("eodhd", "ZED.US.csv", "Date,Open,High,Low,Close,Adjusted_close,Volume\n2019-05-14,1,1,1,61,29,9\n"),
        ("eodhd", "day.csv", "Code,Ex,Date,Open,High,Low,Close,Adjusted_close,Volume\nZED,US,20190514,1,1,1,61,2,9\n"),
        ("eodhd", "day.json", [{"code": "ZED", "exchange_short_name": "US", "date": DAYS[1], "close": 61}]),
        ("alpaca", "a.json", {"bars": {"ZED": [BAR]}, "next_page_token": None}),
        ("alpaca", "a.json", {"bars": [BAR], "symbol": "ZED", "next_page_token": None}),
        ("alpaca", "a.json", [{"bars": {"ZED": [BAR]}}, {"bars": None}]),
        ("alpaca", "a.csv", "symbol,timestamp,open,close,trade_count,vwap\nZED,2019-05-14 04:00:00+00:00,1,61,3,60\n"),
        ("sharadar", "SEP.csv", "ticker,date,open,high,low,close,closeunadj\nZED,2019-05-14,1,1,1,30,61\n"),
        ("yahoo", "ZED.csv", "Date,Open,High,Low,Close,Adj Close,Volume\n2019-05-14,1,1,1,61,29,9\n"),
        ("plain", "ZED.csv", "Date,Close\n2019-05-14,61\n"),
        ("plain", "ZED_History.csv", OHLCV),
        ("plain", "sp500_ZED.csv", OHLCV),
        ("plain", "sp500.csv", "symbol,date,open,high,low,close\nZED,2019-05-14,1,1,1,61\n"),
    ],
)  # fmt: skip
def test_each_vendors_traded_close_is_read(tmp_path, source, name, content):
    reading = read(tmp_path, name, content)

    assert (reading.source, list(reading.tables)) == (source, ["raw_prices"])
    assert prices(reading) == [("ZED", DAYS[1], 61)]


@pytest.mark.parametrize(
    ("name", "text", "series"),
    [
        ("VIX.csv", "Date,Close\n2019-05-14,61\n", "vix"),
        ("BXM_History.csv", OHLC, "bxm_history"),
        ("^GSPC.csv", OHLCV, "gspc"),
        ("sp500.csv", OHLCV, "sp500"),
        ("GSPC.INDX.csv", OHLCV, "gspc"),
        ("oil.csv", OHLCV, "oil"),
        ("WTI.csv", OHLC, "wti"),
    ],
)
def test_an_index_is_no_stock(tmp_path, name, text, series):
    reading = read(tmp_path, name, text)

    assert list(reading.tables) == ["raw_series"]
    assert rows(reading, "name", "value", table="series") == [(series, 61)]


def test_traded_prices_without_a_ticker_draw_a_note_and_a_mapping_settles_it_either_way(tmp_path):
    assert "name the file for its ticker" in " ".join(read(tmp_path, "oil.csv", OHLCV).notes)
    mapped = read(tmp_path, "OIL.csv", OHLCV, files=[{"pattern": "OIL.csv", "columns": {"Close": "value"}}])
    named = read(tmp_path, "zed.csv", OHLCV, files=[{"pattern": "{ticker}.csv"}])

    assert rows(mapped, "name", "value", table="series") == [("oil", 61)]
    assert prices(named) == [("ZED", DAYS[1], 61)]


@pytest.mark.parametrize(
    ("table", "body"),
    [
        ("announcements", "Date,Dividends\n2019-05-14,0.50000\n"),
        ("splits", 'Date,"Stock Splits"\n2019-05-14,3.000000/2.000000\n'),
        ("prices", "Date,Open,High,Low,Close,Adjusted_close,Volume\n2019-05-14,1,1,1,1,1,1\n"),
    ],
)
def test_only_the_right_count_of_bytes_is_a_footer(tmp_path, table, body):
    from_a_spreadsheet = f"{len(body)}{',' * (body.count(',') // 2)}\n"

    for count in (len(body), f"{len(body)}{len(body) + 2}", from_a_spreadsheet):
        reading = read(tmp_path, "ZED.US.csv", f"{body}{count}")
        assert rows(reading, "ticker", table=table) == [("ZED",)]
        assert says(reading, "footer")
    for rest in ("20", "2019", "2019-08", len(body) + 20):
        with pytest.raises(InputError, match="cut off"):
            read(tmp_path, "ZED.US.csv", f"{body}{rest}")


def test_a_count_still_closes_a_file_that_has_grown_but_a_year_does_not(tmp_path):
    body = "Date,Dividends\n" + "".join(f"{year}-05-14,0.50000\n" for year in range(1905, 2019))
    padded = body.replace(",", ", ")

    assert len(rows(read(tmp_path, "ZED.US.csv", f"{padded}{len(body)}\n"), "amount")) == 114
    with pytest.raises(InputError, match="cut off"):
        read(tmp_path, "ZED.US.csv", f"{padded}2019")


def test_a_splits_date_and_ratio_are_read_as_the_whole_file_writes_them(tmp_path):
    text = "date;action;ticker;value;contraticker\n14/02/2019;dividend;ZED;0,5;\n03/06/2019;split;ZED;1,125;\n"

    assert rows(read(tmp_path, "a.csv", text), "date", "ratio", table="splits") == [("2019-06-03", 1.125)]


def test_sharadars_actions_are_told_apart_and_unadjusted(tmp_path):
    lines = [
        "2019-02-14,dividend,ZED,ZED INC,0.15667,N/A,N/A",
        "2019-02-14,dividend,YEW,YEW INC,0.15667,N/A,N/A",
        "2019-05-14,split,ZED,ZED INC,3.0,N/A,N/A",
        "2019-08-14,dividend,ZED,ZED INC,0.16,N/A,N/A",
        "2020-01-14,spinoff,ASH,ASH INC,0.25,ELM,ELM INC",
        "2020-01-14,spinoffdividend,ASH,ASH INC,7.5,ELM,ELM INC",
        "2020-01-14,split,ASH,ASH INC,0.03333,N/A,N/A",
        "2020-03-02,acquisitionby,OAK,OAK INC,812.5,ZED,ZED INC",
    ]
    reading = read(tmp_path, "SHARADAR_ACTIONS.csv", ACTIONS + "\n".join(lines))

    assert rows(reading, "ticker", "amount", "kind") == [
        ("ZED", 0.47, "unflagged"),
        ("YEW", 0.15667, "unflagged"),
        ("ZED", 0.16, "unflagged"),
        ("ASH", 7.5, "other"),
    ]
    assert rows(reading, "ticker", "ratio", "may_be_spin_off", table="splits") == [
        ("ZED", 3, False),
        ("ASH", 1 / 30, True),
    ]
    assert says(reading, "actions not read: 1 acquisitionby")


@pytest.mark.parametrize(("action", "counts"), [("dividend", [1, 0]), ("split", [0, 1]), ("listed", [0, 0])])
def test_sharadars_json_of_one_action(tmp_path, action, counts):
    columns = [{"name": name, "type": "text"} for name in ACTIONS.strip().split(",")]
    table = {"data": [[DAYS[0], action, "ZED", "ZED INC", 2, None, None]], "columns": columns}
    reading = read(tmp_path, "a.json", {"datatable": table, "meta": {}})

    assert [len(table) for table in reading.tables.values()] == counts
    assert says(reading, "stay adjusted") == (action == "dividend")


def test_sharadars_tickers_give_each_security_once(tmp_path):
    lines = [
        "table,permaticker,ticker,name,exchange,category,siccode,secfilings",
        "SF1,1,ZED,ZED INC,NYSEMKT,Domestic Common Stock,2834,edgar?action=getcompany&CIK=0000000042",
        "SEP,1,ZED,ZED INC,NYSEMKT,Domestic Common Stock,2834,edgar?action=getcompany&CIK=0000000042",
        "SEP,2,YEW,YEW INC,NYSE,Domestic Common Stock Primary Class,6798,",
        "SEP,3,ASHW,ASH INC,NASDAQ,Domestic Common Stock Warrant,,",
        "SEP,4,ELM,ELM PLC,OTC,ADR Common Stock,,",
        "SFP,5,OAK,OAK,NYSEARCA,ETF,,",
        "SF3B,6,FIRCAP,FIR CAPITAL,,Institutional Investor,,",
    ]
    reading = read(tmp_path, "a.csv", "\n".join(lines))

    assert rows(reading, "ticker", "security_type", "exchange", "cik", table="securities") == [
        ("ZED", "common", "amex", "42"),
        ("YEW", "reit", "nyse", None),
        ("ASHW", "other", "nasdaq", None),
        ("ELM", "adr", "other", None),
        ("OAK", "fund", "other", None),
    ]
