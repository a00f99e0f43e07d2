"""French's factors are in percent, whatever they are called and whatever stands above them."""

import pytest

from cf_resources.errors import InputError
from tests.reading import read, rows

OPENING = "This file was created using the 201903 Bloomberg database."
PREAMBLES = [
    f"{OPENING}\n\nMissing data are indicated by -99.99.\n\n\n",
    f"{OPENING}\n",
    f"{OPENING}  It\ncontains value-weighted returns of firms\nwith high prior returns.\n\n",
    f"{OPENING}\n\nSorts use the number of firms in each country.\n",
    f"{OPENING}\n\nMissing data are indicated by -99.99\n\n",
    f"{OPENING}\n\nAll figures in US dollars\n\n",
    "This file was created by TEST using the\n201903 CRSP database.\n\n",
]


@pytest.mark.parametrize("preamble", PREAMBLES)
@pytest.mark.parametrize("factor", ["WML", "Mom   ", "LT_Rev", "NEW"])
def test_any_factor_becomes_a_decimal_return(tmp_path, preamble, factor):
    text = f"{preamble},{factor}\n201801  ,3.25\n201802  ,-99.99\n\nJanuary-December\n,{factor}\n2018  ,-8.50\n"

    assert rows(read(tmp_path, "a.csv", text), "vintage", "measure", "date", "value", table="french") == [
        ("201903", "factor_return", "2018-01-31", 0.0325),
        ("201903", "factor_return", "2018-12-31", -0.085),
    ]


def test_a_title_is_told_from_the_sentences_that_touch_it(tmp_path):
    text = f"{OPENING}\nFirms are sorted on prior returns.\n  Average Value Weighted Returns\n,Lo,Hi\n201801,1.5,2.5\n"

    assert rows(read(tmp_path, "a.csv", text), "measure", "value", table="french") == [
        ("value_weighted_return", 0.015),
        ("value_weighted_return", 0.025),
    ]


def test_portfolios_that_lost_their_title_are_no_factors(tmp_path):
    with pytest.raises(InputError, match="row 4: the table has no title"):
        read(tmp_path, "Japan_6_Portfolios.csv", f"{OPENING}\n\n,Lo,Hi\n201801,1.5,2.5\n")


def test_a_last_line_with_no_ending_is_whole_if_it_has_all_its_decimals(tmp_path):
    text = f"{OPENING}\n\n,WML\n201801,1.50\n201802,2.75"

    assert rows(read(tmp_path, "a.csv", text), "value", table="french") == [(0.015,), (0.0275,)]
    with pytest.raises(InputError, match="cut off"):
        read(tmp_path, "a.csv", text[:-1])


@pytest.mark.parametrize("lines", [";WML;RF\n201801;-1,5;0,125\n", "\tWML\tRF\n201801\t-1.50\t0.125\n"])
def test_a_spreadsheets_separators_are_read(tmp_path, lines):
    assert rows(read(tmp_path, "a.csv", f"{OPENING}\n\n{lines}"), "value", table="french") == [(-0.015,), (0.00125,)]
