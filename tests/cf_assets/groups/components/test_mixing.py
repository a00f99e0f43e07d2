"""Table B.1, from invented draws."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from cf_assets.groups.components.report.mixing import build
from cf_models.components import PST_TABLE_1


def test_factors_come_from_the_last_full_fit_and_the_draws_in_their_order():
    names, key = list(PST_TABLE_1), {"scope": "market", "model": "baseline"}
    in_fours = np.random.default_rng(0).normal(5, 1, (len(names), 250)).repeat(4, axis=1)
    draws = (
        pd.DataFrame(in_fours.T, columns=names).reset_index(names="draw").melt("draw", None, "parameter", "posterior")
    )
    runs = pd.DataFrame({"entry": [1, 2, 3], "kind": ["full", "full", "incremental"], "sweeps": [900, 2000, 200]})
    tables = ["parameters", "parameter_draws", "sampler_runs"]
    with duckdb.connect() as warehouse:
        lineage = pd.DataFrame({"asset": tables, "table_name": tables, "rows": 1, "settings": '{"model":{"chains":3}}'})
        warehouse.register("lineage", lineage)
        frames = pd.DataFrame({"parameter": names, "ess": 500.0}), draws.sample(frac=1, random_state=0), runs
        for name, frame in zip(tables, frames, strict=True):
            warehouse.register(name, frame.assign(**key))
        _, table = build(warehouse).blocks

    assert list(table.frame["Unthinned"]) == [3 * 2000 / 500] * 9
    assert table.frame["Ours, 4%"].mean() == pytest.approx(4, rel=0.25)
    assert "one in 6.0 sweeps" in table.note
