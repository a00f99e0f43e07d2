"""Python, the queries and the page spell a ticker alike."""

import json
from pathlib import Path

import pyarrow as pa
import pytest

from cf_assets.report import page as page_package
from cf_assets.runtime import sql_assets
from cf_assets.runtime.code_reach import reached_files
from cf_resources import tickers
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select

SPELLINGS = {
    "ZED.B": ["ZED-B", "ZED/B", "ZED B", "zed_b", " zed.b "],
    "ZED.PRB": ["ZEDpB", "ZEDprB", "ZED-PB", "ZED.PR.B", "ZED^B", "ZED$B", "ZED PRB", "ZED PR B", "ZED-P-B", "zed-pb"],
    "ZED.PR": ["ZEDp", "ZED-P", "ZED-", "ZED^"],
    "ZED.WS": ["ZED-WT", "ZED/WS", "ZED+"],
    "ZED.U": ["ZED-UN", "ZED U", "ZED="],
    "ZED.RT": ["ZEDr", "ZED-RI", "ZED RT"],
    "ZEDPB": ["zedpb", "Zedpb"],
    "^GSPC": [],
}
SYMBOLS = {ticker: symbol for symbol, spellings in SPELLINGS.items() for ticker in (symbol, *spellings)}


@pytest.mark.parametrize(("ticker", "symbol"), SYMBOLS.items())
def test_python_gives_every_spelling_its_symbol(ticker, symbol):
    assert tickers.ticker_symbol(ticker) == symbol


def test_queries_give_the_same_symbols_and_know_stock_from_other_issues():
    query = "SELECT ticker, ticker_symbol(ticker) AS symbol, is_side_issue(symbol) AS is_side FROM given"
    rows = select(query, {"given": pa.table({"ticker": list(SYMBOLS)})}).to_pylist()

    assert {row["ticker"]: row["symbol"] for row in rows} == SYMBOLS
    assert {row["symbol"] for row in rows if not row["is_side"]} == {"ZED.B", "ZEDPB", "^GSPC"}


def test_the_search_gives_the_same_symbols(browser):
    page = browser.new_page()
    page.add_script_tag(content=f"globalThis.TICKER_REWRITES = {json.dumps(tickers.REWRITES)}")
    page.add_script_tag(path=Path(page_package.__file__).with_name("matching.js"))

    assert page.evaluate("(texts) => texts.map(tickerSymbol)", list(SYMBOLS)) == list(SYMBOLS.values())


def test_a_change_of_spelling_renews_the_cached_sql_tables():
    assert Path(tickers.__file__) in reached_files([Path(sql_assets.__file__)])


@pytest.mark.parametrize(
    ("written", "read"),
    [(["ZEDpB", "ZEDPB"], ["ZEDpB", "ZEDPB"]), (["zed", "brk.b"], ["ZED", "BRK.B"]), (["Zed", "Hp"], ["ZED", "HP"])],
)
def test_a_reader_keeps_only_the_small_letters_that_mark_an_issue(tmp_path, written, read):
    path = tmp_path / "dividends.csv"
    path.write_text("ticker,declaration_date,amount\n" + "".join(f"{ticker},2021-03-02,0.4\n" for ticker in written))
    tables = read_inputs(Home(tmp_path), find_files([path]), ReadingSettings())

    assert tables["raw_announcements"]["ticker"].to_pylist() == read
