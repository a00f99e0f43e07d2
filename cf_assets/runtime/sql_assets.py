"""An asset for each file in sql/, depending on the tables that its query reads."""

import dagster as dg

from cf_assets.runtime.tables import SPECS, Build, Tables, table_asset
from cf_resources.bundled import digest
from cf_resources.storage.column_lineage import column_sources
from cf_resources.storage.sql import SqlTable, sql_tables


def sql_assets() -> list[dg.AssetsDefinition]:
    """Call it once the Python assets are defined, since SQL may read their tables."""
    return [_asset(table) for table in sql_tables(SPECS).values()]


def _asset(table: SqlTable) -> dg.AssetsDefinition:
    def run(build: Build) -> Tables:
        return {table.spec.name: table.run({name: build.path(name) for name in table.inputs})}

    return table_asset(
        table.spec,
        group=table.subject,
        layer=table.layer,
        inputs=(*table.needs, *table.inputs),
        optional=table.optional,
        after=table.after,
        name=table.spec.name,
        code_version=digest([table.text]),
        kind="duckdb",
        metadata={"dagster/column_lineage": _column_lineage(table)},
    )(run)


def _column_lineage(table: SqlTable) -> dg.TableColumnLineage:
    sources = column_sources(table.text, {name: SPECS[name].column_names for name in table.inputs})
    deps = {column: [dg.TableColumnDep(name, read) for name, read in each] for column, each in sources.items()}
    return dg.TableColumnLineage(deps)
