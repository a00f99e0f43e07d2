"""What the warehouse has yet to get. A run publishes its first results before the rest."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import duckdb

from cf_assets.readings import has_table
from cf_assets.report.built import remembered
from cf_resources.storage.database import Connection


class NotReady(Exception):
    """A part of the page cannot be drawn from the tables at hand. The message is for the reader."""


@dataclass(frozen=True)
class Pending:
    tables: frozenset[str] = frozenset()
    subjects: frozenset[str] = frozenset()
    outdated_subjects: frozenset[str] = frozenset()  # those with an earlier run's rows meanwhile


@remembered
def pending(warehouse: Connection) -> Pending:
    if not has_table(warehouse, "pending"):
        return Pending()
    rows = warehouse.execute("""
        SELECT table_name, subject, if(asset IN (SELECT asset FROM lineage WHERE rows > 0), subject, NULL) FROM pending
    """).fetchall()
    return Pending(*(frozenset(filter(None, column)) for column in zip(*rows, strict=True)))


def is_current(warehouse: Connection, table: str) -> bool:
    """Whether it is built from today's inputs, so that a row which it lacks is news that did not come."""
    built = warehouse.execute("FROM lineage WHERE asset = ? AND skipped IS NULL AND NOT stale", [table]).fetchall()
    return bool(built) and table not in pending(warehouse).tables


def still_to_come(what: str, has_earlier: bool) -> str:
    return f"Still to come: {what}." + " Until then, some figures here are an earlier run's." * has_earlier


@contextmanager
def if_ready(warehouse: Connection) -> Iterator[None]:
    """Raises NotReady for want of a table, or for any failure before the run has ended.

    Until then the tables are of two runs, or even of two releases, and need not fit together. The page is written
    again when the run ends, and a true fault is raised then.
    """
    try:
        yield
    except NotReady:
        raise
    except Exception as error:
        if pending(warehouse).subjects:
            raise NotReady("It needs tables that the run has yet to build.") from error
        lacking = isinstance(error, duckdb.CatalogException) and re.search(r'Table with name "?(\w+)', str(error))
        if not lacking:
            raise
        raise NotReady(f"It needs the table `{lacking[1]}`, which is not built. `cashflow run` builds it.") from error
