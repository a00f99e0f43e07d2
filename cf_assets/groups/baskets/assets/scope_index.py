"""The daily index of each basket and group, and the dollars that its suspenders have stopped paying."""

import pandas as pd

from cf_assets.groups.baskets.tables.scopes import BASKET_GROWTH, BASKET_SUSPENDED, GROWTH, SUSPENDED
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.bundled import digest
from cf_resources.index import for_scopes

_QUERIES = {BASKET_GROWTH.name: GROWTH, BASKET_SUSPENDED.name: SUSPENDED}
_INPUTS = [*GROWTH.inputs, *SUSPENDED.inputs]


@table_asset(
    BASKET_GROWTH,
    BASKET_SUSPENDED,
    group="baskets",
    optional=["scope_members", *_INPUTS],
    after=[GROWTH.spec.name],  # whose checks judge the same rows first
    code_version=digest([GROWTH.text, SUSPENDED.text]),
    kind="duckdb",
)
def index_scopes(build: Build) -> Tables:
    members, inputs = build.read_arrow("scope_members"), {name: build.path(name) for name in _INPUTS}
    return {name: for_scopes(query, inputs, members) if members else pd.DataFrame() for name, query in _QUERIES.items()}
