"""The true mean that the demo market was simulated from."""

import pandas as pd

from cf_resources.readers.layout import Layout
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import ORIGIN, ORIGIN_KEY
from cf_resources.tables.schema import TableSpec, columns

DEMO_TRUTH = TableSpec(
    "demo_truth",
    "The true mean of the simulated market, to hold the fitted mu against. Empty in a real home.",
    ORIGIN
    + columns("""
        date DATE Trading day
        scope VARCHAR market or an industry
        true_mu DOUBLE Expected year-on-year log growth of dividends
        true_headline DOUBLE The same, with the firms that have stopped or resumed: what the headline estimates
    """),
    ORIGIN_KEY,
)


def _read(cells: Cells) -> pd.DataFrame:
    truths = {name: cells.number(name) for name in ("true_mu", "true_headline")}
    return pd.DataFrame({"date": cells.date("date"), "scope": cells.text("scope"), **truths})


LAYOUTS = [Layout("demo", DEMO_TRUTH, ("date", "scope", "true_mu"), _read)]
