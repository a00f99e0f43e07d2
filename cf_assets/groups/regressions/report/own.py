"""The regression tables of cashflow.toml."""

from cf_assets.groups.regressions.report.blocks import HOW_TO_READ, table_blocks, tables_of
from cf_assets.report.blocks import Section, Text
from cf_resources.regressions.declarations import paper_tables
from cf_resources.storage.database import Connection

ORDER = 800
VIEW = "own"


def build(warehouse: Connection) -> Section | None:
    tables = [table for name, table in tables_of(warehouse).items() if name not in paper_tables()]
    blocks = [block for table in tables for block in table_blocks(table)]
    return Section("Your regressions", [Text(HOW_TO_READ), *blocks]) if tables else None
