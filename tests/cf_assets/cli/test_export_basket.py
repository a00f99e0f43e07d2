"""`cashflow export` of a basket, from a few rows in the warehouse's own tables."""

from datetime import date, datetime
from zipfile import ZipFile

import duckdb
import openpyxl
import pandas as pd
import pytest

from cf_assets.definitions import defs  # noqa: F401 (it fills SPECS)
from cf_assets.runtime.tables import SPECS
from cf_resources.storage.warehouse import OWN_TABLES

DAY = "DATE '2025-10-17'"
HOSTILE = '=HYPERLINK("x")'
ROWS = {
    "about (simulated)": "(false)",
    "sample_rules (dated_by)": "('declaration')",
    "source_freshness (source, table_name, last_date, allowed_days)": f"('all', 'raw_announcements', {DAY}, 7)",
    "baskets (basket, list_date, problem)": f"('Mine', {DAY}, NULL), ('list', {DAY}, NULL), ('bad', NULL, 'Torn.')",
    "basket_holdings (basket, ticker, security_id, name, quantity, weight, weighed_by, status, reason)": f"""
        ('Mine', 'KO', 'KO', '{HOSTILE}', 100, 0.7, 'value', 'covered', 'It pays quarterly.'),
        ('Mine', '0012', NULL, NULL, 5, 0.3, 'value', 'unknown', 'No such ticker.'),
        ('list', 'PEP', 'PEP', 'Of another client', NULL, 1, 'count', 'covered', NULL)""",
    "basket_coverage (basket, date, n_covered, n_unknown, covered_share, unknown_share, weighed_by)": f"""
        ('Mine', {DAY}, 1, 1, 0.7, 0.3, 'value'), ('list', {DAY}, 1, 0, 1, 0, 'count')""",
    "cut_risk (date, security_id, p_cut, dividend_yield)": f"({DAY}, 'KO', 0.02, 0.03), ({DAY} - 17, 'KO', 0.5, 0.5)",
    "income_calendar (basket, ticker, kind, status, pay_date, amount, expected_cash)": f"""
        ('Mine', 'KO', 'regular', 'gone_ex', {DAY} + 5, 0.51, 51),
        ('Mine', 'KO', 'extra', 'expected', {DAY} + 365, 1, 59),
        ('Mine', 'KO', 'regular', 'expected', {DAY} + 366, 0.53, 53)""",
    "basket_year (basket, date, expected, p05, p95, last_year)": f"('Mine', {DAY}, 110, 90, 120, 100)",
    "basket_income (basket, period, expected, extras, received)": """
        ('Mine', '2025-10', 51, 0, 0), ('Mine', '2026-10', 112, 59, 0), ('Mine', '2025', 51, 0, 150)""",
    "index_points (basket, period, date, last_day, expected)": f"('Mine', '2025', {DAY}, DATE '2025-12-31', 76.25)",
    "basket_scopes (scope, basket, group_name, note)": "('Mine/a', 'Mine', 'a', NULL), ('Mine/b', 'Mine', 'b', NULL)",
    "headline (date, scope, mu)": f"({DAY}, 'market', 0.05), ({DAY}, 'Mine/a', 0.04), ({DAY} - 400, 'Mine/b', 0.9)",
    "baskets (basket, source)": "('ff', 'french')",
    "firm_outlook (security_id, ticker)": "('KO', 'KO'), ('PEP', 'PEP')",
    "scope_members (scope, security_id)": "('another client/banks', 'KO'), ('ff/Soda', 'KO'), ('ff/Oil', 'XOM')",
    "what_if_lines (what_if, row, who, kind, change)": """
        ('stress', 1, 'KO', 'firm', -0.3), ('stress', 2, 'another client/banks', 'group', -1),
        ('stress', 3, 'ff/Soda', 'group', 0.1), ('stress', 4, 'PEP', 'firm', -1), ('stress', 5, 'ff/Oil', 'group', 1),
        ('elsewhere', 1, 'PEP', 'firm', -1)""",
    "what_if_results (what_if, scope, measure, period, base, value)": """
        ('stress', 'Mine', 'income', 'next twelve months', 110, 88),
        ('elsewhere', 'Mine', 'income', '2026', 112, 112)""",
}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    file, specs = tmp_path_factory.mktemp("export") / "warehouse.duckdb", SPECS | {s.name: s for s in OWN_TABLES}
    with duckdb.connect(file) as warehouse:
        for name in {"lineage", "checks", "trailing_growth", "dividend_outlook", *(t.split()[0] for t in ROWS)}:
            warehouse.from_arrow(specs[name].arrow_schema.empty_table()).create(name)
        for table, rows in ROWS.items():
            warehouse.execute(f"INSERT INTO {table} VALUES {rows}")
    return file


@pytest.fixture
def export(cashflow, published, tmp_path):
    cashflow.home.root.mkdir()
    cashflow.home.warehouse.write_bytes(published.read_bytes())
    return lambda name, file, *options: cashflow("export", name, "--out", tmp_path / file, *options)


def listed(sheet):
    headings, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows if any(row)]


def test_the_workbook_has_the_baskets_figures_and_nothing_of_another(export, tmp_path):
    assert export("mine", "a.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    summary = {label: figures for label, *figures in book["Summary"].values if label}
    held, unknown, total = listed(book["Holdings"])
    with ZipFile(tmp_path / "a.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}

    assert summary["Expected in the next twelve months"] == [110, pytest.approx(0.1)]
    assert f"{(date.today() - date(2025, 10, 17)).days:,} days before" in " ".join(summary)
    assert "30.0% of the basket, by value, are unknown" in " ".join(summary)
    assert (held["Name"], held["Of which extras"], held["Chance of a cut"]) == (HOSTILE, 59, 0.02)
    assert (unknown["Ticker"], total["Income, next twelve months"]) == ("0012", 110)
    assert "Group" not in held
    assert listed(book["Calendar"])[0]["Pay date"] == datetime(2025, 10, 22)
    assert listed(book["Income by month"])[1]["Regular dividends to come"] == 53
    assert [row["Persistent growth"] for row in listed(book["Groups"])] == [0.04, None, 0.05]
    assert [(row["Supposing"], row["Difference"]) for row in listed(book["What if"])] == [
        ("KO -30%; The firms of another list stopped; Soda +10%", -22)
    ]
    assert (book["Holdings"].freeze_panes, book["Holdings"].auto_filter.ref[-1]) == ("B5", "6")
    assert "'Income by month'!$C$5:$C$6" in parts["xl/charts/chart1.xml"]
    assert [name for name, xml in parts.items() if "another client" in xml or str(tmp_path) in xml] == []
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)


def test_empty_sheets_are_left_out_and_each_of_the_rest_says_simulated(cashflow, export, tmp_path):
    with duckdb.connect(cashflow.home.warehouse) as warehouse:
        warehouse.execute("UPDATE about SET simulated = true")

    export("list", "a.xlsx")

    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["Summary", "Holdings", "Notes"]
    assert all("SIMULATED" in sheet["A1"].value for sheet in book)


@pytest.mark.parametrize(
    ("name", "said", "rows"),
    [
        ("Mine", "3 rows of income_calendar for Mine", 3),
        ("list", "1 row of basket_holdings for list", 1),
    ],
)
def test_another_format_gets_one_table_and_says_which(export, tmp_path, name, said, rows):
    assert said in export(name, "a.csv").out
    assert len(pd.read_csv(tmp_path / "a.csv")) == rows


@pytest.mark.parametrize(("name", "cause"), [("bad", "could not be read: Torn."), ("mien", "Did you mean Mine?")])
def test_a_broken_or_misspelt_basket_is_refused(export, tmp_path, name, cause):
    assert cause in export(name, "a.xlsx").err
    assert not (tmp_path / "a.xlsx").exists()
