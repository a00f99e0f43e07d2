"""Dates that are not set, and cells that cannot be right."""

import pytest

from cf_resources.errors import InputError
from tests.reading import read, rows, says

HEADER = "ticker,declaration_date,pay_date,amount,kind\n"
SOUND = "ZED,04/23/2019,06/03/2019,0.6,regular\n"


@pytest.mark.parametrize(
    "unset",
    ["0000-00-00", "0000-00-00 00:00:00", "00/00/0000", "00000000", "0", "0001-01-01T00:00:00Z", "1/0/1900",
     "1899-12-30", "1970-01-01", "9999-12-31", "TBA", "--"],
)  # fmt: skip
def test_a_date_that_is_not_set_is_missing(tmp_path, unset):
    reading = read(tmp_path, "a.csv", HEADER + SOUND.replace("06/03/2019", unset))

    assert rows(reading, "declaration_date", "pay_date") == [("2019-04-23", None)]


def test_new_years_day_1970_is_a_date_among_dates_of_its_time(tmp_path):
    assert rows(read(tmp_path, "a.csv", HEADER + "ZED,1969-12-02,1970-01-01,1,\n"), "pay_date") == [("1970-01-01",)]


@pytest.mark.parametrize(
    ("sound", "faulty"),
    [
        ("04/23/2019", "0201-04-23"),
        ("04/23/2019", "23/04/2019"),
        ("06/03/2019", "02/30/2019"),
        ("0.6", "O.6"),
        ("ZED", ""),
        ("regular", "rgular"),
    ],
)
def test_one_impossible_cell_costs_its_row_and_is_named(tmp_path, sound, faulty):
    reading = read(tmp_path, "a.csv", HEADER + SOUND.replace(sound, faulty) + SOUND * 150)

    assert rows(reading, "row") == [(row,) for row in range(3, 153)]
    assert set(rows(reading, "declaration_date", "pay_date", "amount")) == {("2019-04-23", "2019-06-03", 0.6)}
    assert says(reading, f"row 2 ({faulty!r})")


@pytest.mark.parametrize(("faulty", "sound"), [(1, 98), (4, 296)])
def test_a_small_file_or_a_frequent_fault_still_stops(tmp_path, faulty, sound):
    with pytest.raises(InputError, match=r"row 2, column amount: 'x' is not a number"):
        read(tmp_path, "a.csv", HEADER + SOUND.replace("0.6", "x") * faulty + SOUND * sound)


def test_faults_of_several_kinds_add_up(tmp_path):
    faults = SOUND.replace("0.6", "x") + SOUND.replace("regular", "x") + SOUND.replace("ZED", "")

    assert len(rows(read(tmp_path, "a.csv", HEADER + faults + SOUND * 297), "row")) == 297
    with pytest.raises(InputError):
        read(tmp_path, "a.csv", HEADER + faults + SOUND * 200)


def test_in_a_daily_file_a_fault_is_measured_against_the_dividends_and_costs_one_table(tmp_path):
    quiet = "gvkey,datadate,divd,anncdate,cshoc\n" + "7,20190513,,,5\n" * 400
    reading = read(tmp_path, "a.csv", quiet + "7,20190514,0.6,soon,5\n7,20190814,0.6,20190723,5\n")

    assert (rows(reading, "row"), len(reading.tables["raw_shares"])) == ([(403,)], 402)
    with pytest.raises(InputError, match="'soon' is not a date"):
        read(tmp_path, "a.csv", quiet + "7,20190514,0.6,soon,5\n" * 2)


def test_a_users_own_decisions_are_never_set_aside(tmp_path):
    with pytest.raises(InputError, match="'soon' is not a date"):
        read(tmp_path, "a.csv", "ticker,suspension_date\nYEW,soon\n" + "ZED,2020-03-20\n" * 200)
