"""A built home's warehouse with only some of its assets, as a run publishes it before it ends."""

from contextlib import contextmanager

import pyarrow as pa

from cf_resources.storage.database import in_memory, open_warehouse
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store


class Assets:
    def __init__(self, root):
        with open_warehouse(Home(root)) as warehouse:
            own = ("about", "lineage", "checks")
            self._records = {name: warehouse.sql(f"FROM {name}").to_arrow_table() for name in own}
        store = Store(Home(root))
        self.tables = {row["asset"]: row["table_name"] for row in self._records["lineage"].to_pylist()}
        self._rows = {asset: store.read(asset) for asset, table in self.tables.items() if table}

    @contextmanager
    def only(self, kept, pending=None):
        """`pending` has the subject of each asset that is still to come."""
        with in_memory() as warehouse:
            for table in {self.tables[asset] for asset in kept} - {None}:
                parts = [self._rows[asset] for asset in sorted(kept) if self.tables[asset] == table]
                warehouse.register(table, pa.concat_tables(parts, promote_options="default"))
            for name, rows in self._records.items():
                warehouse.from_arrow(rows).create(name)
            warehouse.execute("DELETE FROM lineage WHERE asset NOT IN (SELECT unnest(?::VARCHAR[]))", [sorted(kept)])
            if pending is not None:
                warehouse.execute("CREATE TABLE pending (asset VARCHAR, table_name VARCHAR, subject VARCHAR)")
                for asset, subject in pending.items():
                    warehouse.execute("INSERT INTO pending VALUES (?, ?, ?)", [asset, self.tables[asset], subject])
            yield warehouse
