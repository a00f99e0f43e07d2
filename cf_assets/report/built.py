"""Which tables the warehouse has, asked once for a page that has many parts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar

from cf_resources.storage.database import Connection

Found = TypeVar("Found")

_MEMORY: ContextVar[dict[Any, Any]] = ContextVar("memory")


@contextmanager
def remembering() -> Iterator[None]:
    """While one page is written, its warehouse does not change."""
    token = _MEMORY.set({})
    try:
        yield
    finally:
        _MEMORY.reset(token)


def remembered(read: Callable[..., Found]) -> Callable[..., Found]:
    """Reads once for each page. Callers share what it returns, and must not change it."""

    @wraps(read)
    def recall(warehouse: Connection, *arguments: Any) -> Found:
        memory, key = _MEMORY.get({}), (read, *arguments)
        if key not in memory:
            memory[key] = read(warehouse, *arguments)
        return memory[key]

    return recall


def have_rows(warehouse: Connection, *tables: str) -> bool:
    """Whether each has rows."""
    return _filled(warehouse).issuperset(tables)


def has_column(warehouse: Connection, table: str, column: str) -> bool:
    """A table that an earlier release built lacks the newer ones, until a run builds it again."""
    return have_rows(warehouse, table) and column in warehouse.sql(f"FROM {table}").columns


def is_built(warehouse: Connection, table: str) -> bool:
    """Even with no rows, which is then a finding."""
    built = "FROM lineage WHERE table_name = ? AND skipped IS NULL"
    return have_rows(warehouse, table) or bool(warehouse.execute(built, [table]).fetchall())


@remembered
def _filled(warehouse: Connection) -> set[str]:
    # The baskets' part of a table such as `headline` does not stand for the market's rows.
    filled = "SELECT table_name FROM lineage WHERE rows > 0 AND (asset = table_name OR NOT asset ^@ 'basket_')"
    return {name for (name,) in warehouse.execute(filled).fetchall()}
