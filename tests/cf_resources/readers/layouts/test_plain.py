"""The plain layout's lesser forms: ex-dates alone, and closes."""

import pytest

from cf_resources.errors import InputError
from tests.reading import read, rows, says


def test_ex_dates_alone_are_read_with_a_note(tmp_path):
    reading = read(tmp_path, "a.csv", "ticker,ex_date,amount\nZED,2019-05-14,0.6\n")

    assert rows(reading, "ticker", "declaration_date", "ex_date", "amount") == [("ZED", None, "2019-05-14", 0.6)]
    assert says(reading, "it has no declaration dates")


@pytest.mark.parametrize("header", ["declaraton_date", "delcaration_date", "Announced", "Decl. Dt", "ann_date"])
def test_declaration_dates_under_another_name_are_not_dropped(tmp_path, header):
    with pytest.raises(InputError, match="has no column declaration_date"):
        read(tmp_path, "a.csv", f"ticker,{header},ex_date,amount\nZED,2019-04-23,2019-05-14,0.6\n")


@pytest.mark.parametrize(
    ("columns", "figures", "is_adjusted"),
    [("close,adj_close", "30,25", False), ("price,close", "30,25", False), ("adj_close", "30", True)],
)
def test_the_price_nearest_to_the_traded_one_is_read(tmp_path, columns, figures, is_adjusted):
    reading = read(tmp_path, "a.csv", f"ticker,date,{columns}\nZED,2019-05-14,{figures}\n")

    assert rows(reading, "ticker", "price", table="prices") == [("ZED", 30)]
    assert says(reading, "prices are adjusted") == is_adjusted
