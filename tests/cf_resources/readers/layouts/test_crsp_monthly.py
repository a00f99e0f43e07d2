import pytest

from cf_resources.readers import read_file


@pytest.fixture
def read(tmp_path):
    def tables(text):
        (tmp_path / "export.csv").write_text(text)
        return read_file(tmp_path / "export.csv").tables

    return tables


def test_legacy_codes_are_missing_returns_and_a_midpoint_is_a_price(read):
    tables = read(
        "PERMNO,date,PRC,RET,RETX,SHROUT,CFACSHR\n"
        "1,20200131,-10,C,C,500,2\n1,20200228,11,0.12,0.1,500,2\n1,20200331,0,-99,-99,500,2\n1,20200430,1,-1,-1,1000,1\n"
    )
    rows = tables["raw_stock_returns"].to_pydict()
    assert rows["total_return"] == [None, 0.12, None, -1]
    assert rows["price_return"] == [None, 0.1, None, -1]
    assert rows["price"] == [10, 11, None, 1]
    assert rows["shares"] == [500_000, 500_000, 500_000, 1_000_000]
    assert rows["share_factor"] == [2, 2, 2, 1]
    assert len(tables["raw_prices"]) == len(tables["raw_shares"]) == 4


def test_ciz_shares_come_from_the_market_value_where_there_is_no_count(read):
    tables = read("PERMNO,MthCalDt,MthPrc,MthCap,MthRet,MthRetx\n1,2020-01-31,3.333,1669.83,0.02,0.01\n")
    assert tables["raw_stock_returns"]["shares"].to_pylist() == [501_000]


@pytest.mark.parametrize(
    "text",
    [
        "permno,date,prc,ret,retx\n1,20200131,10,0.01,0.01\n1,20200203,11,0.1,0.1\n",
        "permno,date,prc,openprc,ret,retx\n1,20200131,10,9,0.01,0.01\n2,20200131,10,9,0.01,0.01\n",
    ],
)
def test_daily_returns_are_not_taken_for_monthly_ones(read, text):
    tables = read(text)
    assert (len(tables["raw_stock_returns"]), len(tables["raw_prices"])) == (0, 2)


def test_a_row_repeated_for_each_distribution_does_not_make_a_file_daily(read):
    tables = read("permno,date,ret,retx\n" + "1,20200131,0.01,0.01\n" * 3 + "1,20200228,0.1,0.1\n")
    assert len(tables["raw_stock_returns"]) == 4


def test_a_file_without_returns_still_gives_prices_and_shares(read):
    assert set(read("permno,date,prc,shrout,ret\n1,20200131,10,5,0.1\n")) == {"raw_prices", "raw_shares"}
