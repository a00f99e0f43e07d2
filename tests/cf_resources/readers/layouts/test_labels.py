"""Rows that are not what their vendor labels them."""

import csv
import gzip
import json

import pytest

from cf_resources.readers import read_file


def column(path, table, name):
    return read_file(path).tables[f"raw_{table}"][name].to_pylist()


def types_of(tmp_path, *listings):
    rows = [
        {"ticker": ticker, "name": name, "sic_code": sic, "type": "CS", "primary_exchange": "XNAS"}
        for ticker, name, sic in listings
    ]
    (tmp_path / "tickers.json").write_text(json.dumps({"results": rows}))
    return column(tmp_path / "tickers.json", "securities", "security_type")


def test_only_a_stated_rhythm_makes_a_legacy_dividend_regular(tmp_path):
    rows = "".join(f"1,12{digit}2,0.5,20200102,20200203\n" for digit in range(10))
    (tmp_path / "a.csv").write_text("permno,distcd,divamt,dclrdt,exdt\n" + rows)

    assert column(tmp_path / "a.csv", "announcements", "kind") == [
        "unflagged", "unflagged", *["regular"] * 4, "unflagged", "special", "unflagged", "special"
    ]  # fmt: skip


def test_only_a_stated_rhythm_makes_a_ciz_dividend_regular(tmp_path):
    kinds = dict.fromkeys("MQSA", "regular") | dict.fromkeys([*"UXYI", "N/A", ""], "unflagged") | {"E": "special"}
    rows = "".join(f"1,CD,{flag},0.5,20200102,20200203\n" for flag in kinds)
    (tmp_path / "a.csv").write_text("permno,distype,disfreqtype,disdivamt,disdeclaredt,disexdt\n" + rows)

    assert column(tmp_path / "a.csv", "announcements", "kind") == list(kinds.values())


@pytest.mark.parametrize(
    "text",
    [
        "PERMNO,NAMEDT,NAMEENDT,SHRCD,EXCHCD,TICKER,TSYMBOL\n1,20200102,,11,1,ALE,ALEA\n2,20200102,,11,1,ALE,\n",
        "permno,secinfostartdt,secinfoenddt,sharetype,securitytype,securitysubtype,usincflg,issuertype,primaryexch,"
        "ticker,TradingSymbol\n1,20200102,,NS,EQTY,COM,Y,CORP,N,ALE,ALEA\n2,20200102,,NS,EQTY,COM,Y,CORP,N,ALE,\n",
    ],
)
def test_crsps_trading_symbol_stands_beside_the_ticker(tmp_path, text):
    (tmp_path / "names.csv").write_text(text)

    assert column(tmp_path / "names.csv", "securities", "trading_symbol") == ["ALEA", None]


@pytest.mark.parametrize(
    ("ticker", "name", "sic", "kind"),
    [
        ("A", "Acme Inc. 5.25% Senior Notes due 2040", 4812, "other"),
        ("A", "Acme Realty Trust Notes Due 2040", 6798, "other"),
        ("A", "Acme Bancorp Depositary Shares", 6022, "other"),
        ("A", "Acme Corp. Series B Preferred Stock", None, "other"),
        ("ApB", "Acme Corp.", None, "other"),
        ("A.WS", "Acme Corp.", None, "other"),
        ("A", "Acme Pipeline Partners, L.P.", 4922, "other"),
        ("A", "ACME PROPANE L P", None, "other"),
        ("A", "Acme Basin Royalty Trust", None, "other"),
        ("A", "Acme Trust", 6795, "other"),
        ("A", "Acme S.A. American Depositary Shares", None, "adr"),
        ("A", "Acme Total Return Fund", None, "fund"),
        ("A", "Acme Corp.", 6726, "fund"),
        ("A", "Acme Lodging Trust", 7011, "reit"),
        ("A", "Acme Corp.", 6798, "reit"),
        ("A", "Preferred Bank", None, "common"),
        ("A", "Northern Trust", None, "common"),
        ("A", "Acme Mortgage & Trust Co", None, "common"),
        ("A", "Acme Partners Asset Management Inc.", None, "common"),
        ("A", "Acme Funding Corp. Series A Common Stock", None, "common"),
        ("A", "Acme Land Corporation", 6792, "common"),
        ("A", "Unit Corp", 1311, "common"),
        ("A", "LP Building Solutions", None, "common"),
        ("A.B", None, None, "common"),
    ],
)
def test_massives_common_stock_is_judged_by_name_ticker_and_industry(tmp_path, ticker, name, sic, kind):
    assert types_of(tmp_path, (ticker, name, sic)) == [kind]


def test_a_fifth_letter_counts_only_beside_its_first_four(tmp_path):
    listings = [(ticker, "Acme Corp", None) for ticker in ("ACME", "ACMEP", "ACMEB", "ACMEL", "OTHER")]

    assert types_of(tmp_path, *listings) == ["common", "other", "common", "common", "common"]


def test_massives_whole_list(shared_data):
    path = shared_data / "vendors" / "massive_tickers_2025-09.csv.gz"
    with gzip.open(path, "rt", encoding="utf-8") as text:
        tickers = [row["ticker"] for row in csv.DictReader(text)]
    found = dict(zip(tickers, column(path, "securities", "security_type"), strict=True))

    assert {found[ticker] for ticker in ("TMUSI", "HBANL", "FRMEP", "EPD", "SPH", "SBR")} == {"other"}
    assert {found[ticker] for ticker in ("CSQ", "BXSL")} == {"fund"}
    assert {found[ticker] for ticker in ("PFBC", "NTRS", "APAM", "GOOGL", "WASH", "RPRX", "WBD", "ADSE")} == {"common"}


def test_of_the_sp500_only_reits_are_not_common(shared_data):
    rows = read_file(shared_data / "sp500" / "tickers.csv").tables["raw_securities"].to_pylist()

    assert {(row["security_type"], row["sic"] == 6798) for row in rows} == {("common", False), ("reit", True)}
