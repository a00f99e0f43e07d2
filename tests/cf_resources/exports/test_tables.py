"""`cashflow export` of a table, from a warehouse of a few rows."""

import csv
from datetime import date, datetime
from functools import partial

import duckdb
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.utils.escape import unescape

from cf_resources.exports import formats

TEXTS = ["=1+1", "+SUM(A1)", "@x", "0012", "MARCH1", "https://example.org/a", "{=A1}", "<r>a</r>", "a\x01\tb\rc", "é株"]
LONG_NAME = "a_name_that_is_longer_than_stata_allows"
TABLES = f"""
    CREATE TABLE about AS SELECT false AS simulated;
    CREATE TABLE lineage (asset TEXT, table_name TEXT, rows BIGINT, stale BOOLEAN);
    CREATE TABLE checks (asset TEXT, name TEXT, passed BOOLEAN);
    CREATE TABLE kinds AS FROM (VALUES
        (DATE '2025-03-04', TIMESTAMP '2025-03-04 05:06:07', 0.1::DOUBLE + 0.2, 3000000000, true, 'a'),
        (NULL, NULL, NULL, NULL, NULL, NULL)
    ) AS _(day, moment, amount, shares, is_paid, note);
    COMMENT ON TABLE kinds IS 'One of each kind.';
    COMMENT ON COLUMN kinds.amount IS 'Dollars a share';
    CREATE TABLE no_rows AS FROM kinds LIMIT 0;
    CREATE TABLE extremes AS SELECT
        DATE '1800-01-01' AS "in", DATE '9999-12-31' AS {LONG_NAME}, 'inf'::DOUBLE AS {LONG_NAME}_too,
        9007199254740993 AS id, repeat('😀', 20000) AS filing, 'a' || chr(0) || 'b' AS nul;
    CREATE TABLE many AS SELECT true AS flag FROM range(1048576);
    CREATE TABLE texts AS FROM given"""


@pytest.fixture
def export(cashflow, tmp_path):
    cashflow.home.root.mkdir()
    with duckdb.connect(cashflow.home.warehouse) as warehouse:
        warehouse.register("given", pa.table({"text": TEXTS}))
        warehouse.execute(TABLES)

    def exported(name, ending):
        exported.outcome = cashflow("export", name, "--out", file := tmp_path / "out" / f"{name}.{ending}")
        assert exported.outcome.status == 0, exported.outcome.err
        return file

    return exported


def test_excel_gets_real_values_and_the_descriptions(export):
    rows, described = openpyxl.load_workbook(export("kinds", "XLSX")).worksheets

    day, moment, amount, *rest = (cell.value for cell in rows[2])
    assert (day, moment, rest) == (datetime(2025, 3, 4), datetime(2025, 3, 4, 5, 6, 7), [3_000_000_000, True, "a"])
    assert amount == pytest.approx(0.3, abs=1e-15)
    assert (rows["E2"].data_type, rows["A3"].value, rows.freeze_panes) == ("b", None, "A2")
    assert {("kinds", "One of each kind."), ("amount", "Dollars a share")} <= set(described.values)


def test_parquet_keeps_the_rows_and_the_descriptions(export):
    table = pq.read_table(export("kinds", "parquet"))

    assert table.select(["day", "amount", "is_paid"]).to_pylist()[0] == {
        "day": date(2025, 3, 4),
        "amount": 0.1 + 0.2,
        "is_paid": True,
    }
    assert table.schema.metadata[b"description"] == b"One of each kind."
    assert table.field("amount").metadata == {b"description": b"Dollars a share"}


def test_stata_gets_real_values_and_labels(export):
    with pd.read_stata(export("kinds", "dta"), iterator=True) as reader:
        rows, labels, label = reader.read(), reader.variable_labels(), reader.data_label

    assert rows.iloc[0].tolist() == [datetime(2025, 3, 4), datetime(2025, 3, 4, 5, 6, 7), 0.1 + 0.2, 3e9, 1, "a"]
    assert rows.iloc[1].isna().tolist() == [True] * 5 + [False]
    assert (label, labels["amount"]) == ("One of each kind.", "Dollars a share")


def test_text_stays_text(export):
    cells = [cell for (cell,) in openpyxl.load_workbook(export("texts", "xlsx")).active.iter_rows(min_row=2)]
    with export("texts", "csv").open(encoding="utf-8", newline="") as stream:
        in_csv = [text for (text,) in csv.reader(stream)][1:]

    assert [unescape(cell.value) for cell in cells] == TEXTS
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}
    assert in_csv == [f"'{text}" for text in TEXTS[:3]] + TEXTS[3:]
    assert pd.read_stata(export("texts", "dta")).text.tolist() == TEXTS


def test_what_excel_cannot_hold_is_text_and_a_cut_is_told(export):
    *values, filing, _ = list(openpyxl.load_workbook(export("extremes", "xlsx")).active.values)[1]

    assert values == ["1800-01-01", datetime(9999, 12, 31), "inf", "9007199254740993"]
    assert filing == "😀" * 16383 + "…"
    assert "Longer texts (1) are cut" in export.outcome.err


def test_what_stata_cannot_hold_is_changed_and_told(export):
    rows = pd.read_stata(export("extremes", "dta"))
    first, last, infinite, *rest = rows.iloc[0]

    assert (first, last, pd.isna(infinite)) == (datetime(1800, 1, 1), datetime(9999, 12, 31), True)
    assert rest == ["9007199254740993", "😀" * 20000, "a b"]
    assert (rows.columns[0], max(map(len, rows)), rows.columns.is_unique) == ("_in", 32, True)
    assert export.outcome.err.count("Warning") == 6


READERS = {
    "xlsx": partial(pd.read_excel, engine="openpyxl"),
    "csv": pd.read_csv,
    "parquet": pd.read_parquet,
    "dta": pd.read_stata,
}


@pytest.mark.parametrize("ending", READERS)
def test_only_simulated_rows_say_so_and_an_empty_table_keeps_its_columns(cashflow, export, ending):
    assert READERS[ending](export("no_rows", ending)).shape == (0, 6)
    with duckdb.connect(cashflow.home.warehouse) as warehouse:
        warehouse.execute("UPDATE about SET simulated = true")

    assert READERS[ending](export("kinds", ending)).simulated.tolist() == [True, True]
    assert "(simulated demo market)" in export.outcome.out


@pytest.mark.parametrize(
    ("name", "out", "cause"),
    [
        ("many", "a.xlsx", "has 1,048,576 rows, and a sheet of Excel holds 1,048,575"),
        ("kind", "a.csv", "Did you mean kinds?"),
        ("kinds", "a.xls", "names no format"),
        ("kinds", "home/Corrections.csv", "the home's own files"),
        ("kinds", "home/store/x/y.parquet", "the home's own files"),
        ("kinds", "link/y.parquet", "the home's own files"),
        ("kinds", "data/a.csv", "the next run would read it"),
        ("kinds", "folder.csv", "is a folder"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(cashflow, export, tmp_path, name, out, cause):
    cashflow.configure('data = ["../data"]')
    for folder in ("home/store", "folder.csv"):
        (tmp_path / folder).mkdir()
    (tmp_path / "link").symlink_to(cashflow.home.store)
    before = set(tmp_path.rglob("*"))

    outcome = cashflow("export", name, "--out", tmp_path / out)

    assert outcome.status == 1
    assert cause in outcome.err
    assert set(tmp_path.rglob("*")) == before


def test_it_waits_for_no_run_and_a_failed_write_leaves_the_old_file(cashflow, export, monkeypatch):
    with cashflow.home.exclusive():
        file = export("kinds", "csv")
    before = file.read_bytes()

    def fill_the_disk(_):
        raise OSError("No space left on device")

    monkeypatch.setattr(formats, "as_text", fill_the_disk)

    assert "No space left" in cashflow("export", "texts", "--out", file).err
    assert (file.read_bytes(), list(file.parent.iterdir())) == (before, [file])
