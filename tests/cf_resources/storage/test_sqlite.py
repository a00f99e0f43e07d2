import sqlite3
from contextlib import closing, contextmanager

import pytest
import sqlalchemy as sa

from cf_resources.storage.sqlite import quick_connections, shrink

NUMBERS = sa.table("numbers", sa.column("n"))


def created(file, rows=3):
    file.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(file)) as database, database:
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE numbers (n)")
        database.executemany("INSERT INTO numbers VALUES (?)", zip(range(rows)))
    return file


@contextmanager
def new_engine(file):
    with sa.create_engine(f"sqlite:///{file}", poolclass=sa.NullPool).connect() as connection:
        yield connection


def read_twice(file):
    """Whether two engines shared their connection, and their compiled statement."""
    seen = []
    for wanted in (1, 2):
        with new_engine(file) as connection:
            result = connection.execute(sa.select(NUMBERS).where(NUMBERS.c.n == wanted))
            seen.append((connection.connection.dbapi_connection, result.context.compiled))
            assert result.all() == [(wanted,)]
    return [first is second for first, second in zip(*seen, strict=True)]


def test_engines_share_their_work_only_for_the_folders_current_files_and_only_meanwhile(tmp_path):
    names = ("history/index.db", "history/an-earlier-run.db", "history2/index.db")
    current, earlier, outside = (created(tmp_path / name) for name in names)

    with quick_connections(tmp_path / "history"):
        assert read_twice(current) == [True, True]
        assert read_twice(earlier) == read_twice(outside) == [False, False]

    assert not list(tmp_path.rglob("*-wal"))  # all is closed
    assert read_twice(current) == [False, False]


def test_a_shared_connection_keeps_nothing_of_its_last_user(tmp_path):
    file = created(tmp_path / "index.db")
    with quick_connections(tmp_path):
        with new_engine(file) as connection:
            connection.execute(NUMBERS.delete().where(NUMBERS.c.n == 0))  # never committed
            half_read = connection.execute(sa.select(NUMBERS))
            assert half_read.fetchone() == (1,)
        with closing(sqlite3.connect(file)) as other, other:
            other.execute("INSERT INTO numbers VALUES (3)")

        with new_engine(file) as connection:
            assert connection.scalars(sa.select(NUMBERS)).all() == [0, 1, 2, 3]


@pytest.mark.parametrize(("left", "is_rewritten"), [(10_000, True), (40_000, False)])
def test_a_file_is_rewritten_only_when_most_of_it_is_free(tmp_path, left, is_rewritten):
    file = created(tmp_path / "index.db", 50_000)
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("DELETE FROM numbers WHERE n >= ?", [left])
    before = file.stat().st_size

    shrink(file)

    assert (file.stat().st_size < before) == is_rewritten
    with new_engine(file) as connection:
        assert connection.scalars(sa.select(NUMBERS)).all() == list(range(left))
