from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from cf_resources.errors import InputError
from cf_resources.readers import ListAmongData, read_file
from cf_resources.readers.lists import read_list

FILES = Path(__file__).parent / "files"
# By file: its layout, its date, each stock's quantity, its cash, and how many other lines it has.
BROKERS = {
    "schwab": ("schwab", date(2025, 10, 3), {"KO": 1200, "BRK/B": 10, "T": -100, "O": 50.25}, 5431.18, 2),
    "fidelity": ("fidelity", date(2025, 10, 3), {"KO": 25, "T": -40, "BRKB": 6}, 1500.10, 2),
    "vanguard": ("vanguard", None, {"KO": 12, "BRK B": 2}, 325.5, 1),
    "ib_statement": ("interactive_brokers", date(2025, 9, 30), {"KO": 1100, "BRK B": -3}, 500, 2),
    "ib_flex": ("interactive_brokers", date(2025, 9, 30), {"KO": 100}, 0, 2),
    "ib_analyst": ("interactive_brokers", date(2025, 9, 30), {"KO": 100}, 12.5, 0),
    "ib_screen": ("interactive_brokers", None, {"KO": 100}, 250, 2),
}
ISHARES = """Invented Fund
Fund Holdings as of,"Mar 04, 2024"
\u00a0
Ticker,Name,Sector,Asset Class,Market Value,Weight (%),Notional Value,Shares,Price,Market Currency
"NA","NANO","Tech","Equity","6,000.00","60.00","6,000.00","1,000.00","6.00","USD"
"T","A FIRM ABROAD","Telecom","Equity","3,000.00","30.00","3,000.00","100.00","30.00","CAD"
"ETD_USD","BALANCE WITH R55501","Cash and/or Derivatives","Cash","1,000.00","10.00","1,000.00","1,000.00","100.00","USD"
\u00a0
"A notice that runs,
over two lines."
"""


def changed(tmp_path, name, old, new):
    text = (FILES / f"{name}.csv").read_text()
    assert old in text
    (tmp_path / "list.csv").write_text(text.replace(old, new))
    return tmp_path / "list.csv"


@pytest.mark.parametrize("name", BROKERS)
def test_a_brokers_export_gives_its_stocks_its_cash_and_no_account(name):
    source, day, stocks, cash, n_other = BROKERS[name]
    reading = read_list(FILES / f"{name}.csv")
    lines = reading.lines
    assert (reading.source, reading.list_date) == (source, day)
    assert lines[lines.kind == "stock"].groupby("ticker").quantity.sum().to_dict() == stocks
    assert lines[lines.kind == "cash"].market_value.sum() == pytest.approx(cash)
    assert (lines.kind == "other").sum() == n_other
    assert not any(private in lines.to_csv() for private in ("5550", "...731", "Rainy", "Works"))


@pytest.mark.parametrize("name", BROKERS)
def test_a_brokers_export_among_the_data_points_at_basket_add(name):
    with pytest.raises(ListAmongData, match=f"is a list in the {BROKERS[name][0]} layout.*cashflow basket add"):
        read_file(FILES / f"{name}.csv")


def test_schwabs_lines_add_up_to_its_totals():
    assert read_list(FILES / "schwab.csv").lines.market_value.sum() == pytest.approx(97_478.18 + 3_031.08)


def test_a_listing_abroad_is_no_stock_and_is_valued_in_dollars():
    flex, statement = (read_list(FILES / f"ib_{name}.csv").lines.set_index("ticker") for name in ("flex", "statement"))
    assert flex.loc["T (CAD)", ["kind", "market_value"]].tolist() == ["other", 800 * 0.75]
    assert statement.loc["MC (EUR)", ["kind", "market_value"]].tolist() == ["other", 1040 / 0.8]


def test_a_linked_account_counts_once_whether_or_not_its_positions_are_listed(tmp_path):
    assert "BROKERAGELINK" not in set(read_list(FILES / "fidelity.csv").lines.name)
    assert "BROKERAGELINK" in set(read_list(changed(tmp_path, "fidelity", "BrokerageLink", "Other")).lines.name)


def test_a_statement_with_no_closing_cash_still_gives_its_stocks(tmp_path):
    lines = read_list(changed(tmp_path, "ib_statement", "Ending Cash", "Deposits")).lines
    assert lines.kind.tolist() == ["other", "stock", "stock", "other"]


def test_a_firm_called_total_is_no_total(tmp_path):
    assert "KO" in set(read_list(changed(tmp_path, "fidelity", "COCA COLA CO", "TOTAL")).lines.ticker)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("schwab", '"1,200"', '"12oo"', "row 5, column qty.*'12oo' is not a number"),
        ("schwab", '"O","REALTY INCOME CORP REIT","50.25",', '"O"\n', "row 16.*gives no quantity"),
        ("schwab", "10/03/2025", "14/33/2025", "row 1: '14/33/2025' is not plainly one date"),
        ("fidelity", "COLA CO,25,", "COLA CO,,", "row 3.*gives no quantity"),
        ("vanguard", "COCA COLA CO", "COCA COLA, CO", "row 3: 7 fields under a header of 6"),
        ("vanguard", "COCA COLA CO", '"COCA COLA CO', "row 3: a quotation mark opens a value"),
        ("ib_statement", "Open Positions", "Closed", "has no Open Positions"),
    ],
)
def test_a_damaged_export_is_refused_with_its_row(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read_list(changed(tmp_path, name, old, new))


def test_a_funds_file_keeps_sectors_and_weights_and_not_its_own_accounts(tmp_path):
    (tmp_path / "fund.csv").write_text(ISHARES + ISHARES)  # a fund of funds goes on with what those hold
    reading = read_list(tmp_path / "fund.csv")
    shown = reading.lines[["ticker", "name", "kind", "quantity", "weight", "group_name"]].astype(object)
    assert shown.where(shown.notna(), None).to_numpy().tolist() == [
        ["NA", "NANO", "stock", 1000, 0.6, "Tech"],
        ["T (CAD)", "A FIRM ABROAD", "other", 100, 0.3, "Telecom"],
        [None, "Cash", "cash", None, 0.1, None],
    ]
    assert (reading.source, reading.list_date, reading.notes) == ("ishares", date(2024, 3, 4), [])


def test_a_funds_file_that_was_cut_off_shows_in_its_weights(tmp_path):
    (tmp_path / "fund.csv").write_text(ISHARES[: ISHARES.index('"T"')])
    assert read_list(tmp_path / "fund.csv").notes == ["the weights add up to 60.0%. Check that the list is whole"]


def test_the_last_industry_with_no_ranges_takes_the_codes_left_over(tmp_path):
    (tmp_path / "codes.txt").write_text(" 1 Farms  Crops\n    0100-0999\n    2000-2099 Food\n\n 2 Other  The rest\n")
    lines = read_list(tmp_path / "codes.txt").lines
    assert lines[["group_name", "first_sic", "last_sic"]].to_numpy().tolist() == [
        ["Farms", 100, 999],
        ["Farms", 2000, 2099],
        ["Other", 1000, 1999],
        ["Other", 2100, 9999],
    ]
    assert len(read_file(tmp_path / "codes.txt").tables["raw_french_industries"]) == 2


@pytest.mark.parametrize(
    ("name", "day", "n_groups"),
    [
        ("IVV_holdings_2023-04-06.csv", date(2023, 4, 6), 11),
        ("IVV_holdings_2024-12-06.csv", date(2024, 12, 6), 11),
        ("holdings-daily-us-en-spy.xlsx", date(2024, 3, 19), 0),
    ],
)
def test_real_funds_hold_the_503_stocks_of_their_index(shared_data, name, day, n_groups):
    reading = read_list(shared_data / "baskets" / name)
    stocks = reading.lines[reading.lines.kind == "stock"]
    assert (reading.list_date, stocks.ticker.nunique(), stocks.group_name.nunique()) == (day, 503, n_groups)
    assert reading.lines.weight.sum() == pytest.approx(1, abs=0.005)


def test_frenchs_twelve_industries_hold_every_code_once(shared_data):
    twelve, many = (read_list(shared_data / "baskets" / f"Siccodes{n}.txt").lines for n in (12, 49))
    codes = pd.Series([code for each in twelve.itertuples() for code in range(each.first_sic, each.last_sic + 1)])
    assert sorted(codes) == list(range(100, 10_000))
    assert (twelve.group_name.nunique(), many.group_name.nunique()) == (12, 49)
