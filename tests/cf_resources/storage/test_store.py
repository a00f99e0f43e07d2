"""The store and the published warehouse, under damage, other readers and other formats."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

from cf_resources.errors import HomeError
from cf_resources.storage import store as store_module
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home
from cf_resources.storage.store import Entry, Provenance, Store
from cf_resources.storage.warehouse import publish, table_signatures
from cf_resources.storage.withholding import Withheld
from cf_resources.tables.schema import TableSpec, columns
from tests.support import query

RECORD = TableSpec("record", "A record.", columns("x INTEGER A number"), ("x",), append_only=True)


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path)
    save(home, [1, 2])
    return home


def save(home, numbers):
    store = Store(home)
    version = store.write(RECORD, RECORD.conform(pd.DataFrame({"x": numbers})))
    provenance = Provenance("run", "2020-01-01T00:00:00", "0", "code", "{}", {}, "fingerprint")
    store.commit([Entry(RECORD, version, len(numbers), provenance)], simulated=False)
    publish(home, store, "run")


def test_an_open_reader_keeps_its_warehouse_while_a_new_one_is_published(home):
    with open_warehouse(home) as reader:
        save(home, [1, 2, 3])

        assert reader.sql("SELECT sum(x) FROM record").fetchall() == [(3,)]
        assert query(home.root, "FROM record").x.sum() == 6
    assert len(list((home.store / "record").glob("*.parquet"))) == 1


def test_a_figure_that_is_withheld_after_it_was_stored_is_published_as_null_and_stays_in_the_store(home):
    never_built = RECORD.part("other")
    withheld = [Withheld(RECORD, "x > 1", ("x",), "It misleads."), Withheld(never_built, "true", ("x",), "So does it.")]

    publish(home, Store(home), "run", withheld)

    assert query(home.root, "FROM record").x.tolist() == [1, pd.NA]
    assert query(home.root, "SELECT asset, reason FROM withheld").to_numpy().tolist() == [["record", "It misleads."]]
    assert Store(home).read("record")["x"].to_pylist() == [1, 2]


def test_only_the_tables_that_changed_are_written_anew(home):
    store, other = Store(home), replace(RECORD, name="other", append_only=False)
    store.commit([replace(store.entry("record"), spec=other, version=store.write(other, store.read("record")))])
    publish(home, store, "run")
    before = table_signatures(store)
    store.commit(
        [replace(store.entry("record"), version=store.write(RECORD, RECORD.conform(pd.DataFrame({"x": [1, 2, 3]}))))]
    )
    unchanged = dict(before.items() & table_signatures(store).items())
    store.path("other").unlink()  # so that it can come only from the last warehouse

    publish(home, store, "next", unchanged=unchanged)

    assert list(unchanged) == ["other"]
    assert [query(home.root, f"FROM {name}").x.tolist() for name in ("record", "other")] == [[1, 2, 3], [1, 2]]
    assert query(home.root, "FROM about").run_id.item() == "next"
    store.commit([replace(store.entry("other"), spec=replace(other, description="In other words."))])
    assert table_signatures(store)["other"] != before["other"]


def test_a_killed_writers_log_is_not_replayed_into_the_next_warehouse(home):
    home.warehouse.chmod(0o644)
    writer = (
        "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]); c.sql('INSERT INTO record VALUES (99)'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", writer, home.warehouse], check=True)
    assert home.warehouse.with_suffix(".duckdb.wal").exists()

    save(home, [1, 2, 3])

    assert list(query(home.root, "FROM record").x) == [1, 2, 3]
    assert home.warehouse.stat().st_mode & 0o222 == 0


def test_a_damaged_record_or_manifest_is_restored_from_its_copy(home):
    Store(home).path("record").write_bytes(b"damaged")
    Store(home).manifest.write_text("{")

    assert Store(home).read_record("record")["x"].to_pylist() == [1, 2]


def test_a_record_is_never_published_shorter(home):
    shutil.rmtree(home.store)

    with pytest.raises(HomeError, match="publishing would lose them"):
        save(home, [1])
    assert len(query(home.root, "FROM record")) == 2


def test_a_newer_format_is_refused(home):
    manifest = Store(home).manifest
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))

    with pytest.raises(HomeError, match=r"format 99.*Upgrade cashflow"):
        Store(home)


def test_an_older_format_is_migrated_and_its_manifest_kept(home, monkeypatch):
    def rename(manifest, folder):
        return manifest | {"tables": {"renamed": manifest["tables"]["record"]}}

    older, original = store_module.FORMAT_VERSION, Store(home).manifest.read_text()
    monkeypatch.setattr(store_module, "FORMAT_VERSION", older + 1)
    monkeypatch.setitem(store_module.MIGRATIONS, older, rename)

    Store(home).commit([])

    assert list(Store(home).entries) == ["renamed"]
    assert (home.store / f"manifest.format-{older}.json").read_text() == original


def test_a_format_1_manifest_opens(tmp_path):
    """The literal is the released format: when it stops opening, a migration is due."""
    (tmp_path / "store").mkdir()
    (tmp_path / "store" / "manifest.json").write_text("""{"format_version": 1, "simulated": false, "refused": {},
        "tables": {"record": {"version": "0a", "rows": 2, "skipped": null,
            "spec": {"name": "record", "description": "A record.", "key": ["x"], "published_in": null,
                "published": true, "append_only": true,
                "columns": [{"name": "x", "type": "INTEGER", "description": "A number"}]},
            "provenance": {"run_id": "r", "built_at": "2020-01-01T00:00:00", "package_version": "0.1.0",
                "code_version": "c", "settings": "{}", "inputs": {}, "fingerprint": "f"},
            "checks": [{"name": "key", "description": "d", "passed": true, "blocking": true, "detail": "",
                "offending_rows": ""}]}}}""")

    store = Store(Home(tmp_path))

    assert store.entry("record").spec == RECORD
    assert store.path("record") == tmp_path / "store" / "record" / "0a.parquet"


def test_a_record_of_the_same_length_with_another_row_is_not_published(home):
    with pytest.raises(HomeError, match=r"\(1 in record\)"):
        save(home, [1, 3])


def test_withheld_figures_and_a_new_column_do_not_count_as_other_rows(home):
    wider = replace(RECORD, columns=RECORD.columns + columns("y DOUBLE A figure"))
    store = Store(home)
    for numbers in ([1, 2, 3], [1, 2, 3, 4]):
        version = store.write(wider, wider.conform(pd.DataFrame({"x": numbers, "y": 0.5})))
        store.commit([replace(store.entry("record"), spec=wider, version=version)])
        publish(home, store, "run", [Withheld(wider, "x > 1", ("y",), "It misleads.")])

    assert query(home.root, "SELECT count(x), count(y) FROM record").to_numpy().tolist() == [[4, 1]]


def test_deferred_tables_outlast_a_refusal_only_once_they_are_committed(home):
    store = Store(home)
    store.defer()
    store.commit([replace(store.entry("record"), rows=99)])
    store.refuse({"other": []})
    before = Store(home)

    store.commit_deferred()

    assert (before.entry("record").rows, list(before.refused)) == (2, ["other"])
    assert Store(home).entry("record").rows == 99
