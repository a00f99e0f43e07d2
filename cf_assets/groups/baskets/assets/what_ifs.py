"""Each what-if beside the base case. Nothing reads these tables, so a what-if changes no other."""

import pandas as pd

from cf_assets.groups.baskets.tables.what_ifs import WHAT_IF_LINES, WHAT_IF_RESULTS, WHAT_IFS
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.baskets.what_if_results import INPUTS, BaseCase, worked_out
from cf_resources.baskets.what_ifs import kept_what_ifs

_OUTPUTS = (WHAT_IFS, WHAT_IF_LINES, WHAT_IF_RESULTS)


@table_asset(*_OUTPUTS, group="baskets", optional=INPUTS, always=True)
def compare_what_ifs(build: Build) -> Tables:
    if not (kept := kept_what_ifs(build.home)):
        return {spec.name: pd.DataFrame() for spec in _OUTPUTS}
    base = BaseCase({name: build.path(name) for name in INPUTS})
    by_table = zip(*(worked_out(what_if, base) for what_if in kept), strict=True)
    return {
        spec.name: pd.concat(frames).reindex(columns=spec.column_names)
        for spec, frames in zip(_OUTPUTS, by_table, strict=True)
    }
