"""What the running job has yet to build. A run publishes its first results before the rest."""

from dataclasses import dataclass

from cf_resources.storage.database import Connection


@dataclass(frozen=True)
class Pending:
    assets: frozenset[str] = frozenset()
    tables: frozenset[str] = frozenset()
    subjects: frozenset[str] = frozenset()


def pending(warehouse: Connection) -> Pending:
    if ("pending",) not in warehouse.execute("SHOW TABLES").fetchall():  # an earlier release published it
        return Pending()
    rows = warehouse.execute("SELECT asset, table_name, subject FROM pending").fetchall()
    return Pending(*map(frozenset, zip(*rows, strict=True)))


def still_to_come(what: str, has_earlier: bool) -> str:
    earlier = " Until then, figures on that are an earlier run's." * has_earlier
    return f"Still to come: the run is working on {what}. Load the page again when it ends.{earlier}"
