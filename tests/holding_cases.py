"""Lists laid over a market's tables, and run in memory through the recipes of the baskets' own."""

from functools import cache

import numpy as np
import pandas as pd

from cf_models.outlook.firms import payments_ahead
from cf_models.outlook.panel import day_numbers
from cf_models.outlook.splits import split_factors
from cf_resources.index import build_index
from cf_resources.readers.lists import read_list
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store
from cf_resources.tables.baskets import BASKET_LINES, BASKETS
from cf_resources.tables.schema import to_frame
from tests.sticky_market import learned

PANEL = ("regular_dividends", "payer_states", "usable_prices")


@cache
def _recipes():
    import cf_assets.definitions  # noqa: F401
    from cf_assets.runtime.tables import RECIPES

    return RECIPES


class Tables:
    """Those given, then a home's if they are not of baskets. Any other is built when it is asked for."""

    def __init__(self, given, store=None):
        self.given, self.store = dict(given), store

    @classmethod
    def of_case(cls, case, day):
        tables = cls(build_index(case.raw(), marts=PANEL))
        return tables.on(day, tables.learned(day))

    @classmethod
    def of_home(cls, home):
        return cls({}, Store(Home(home)))

    def learned(self, through):
        return learned({name: self.read(name) for name in PANEL}, through)

    def on(self, day, chances):
        """With the outlook and the dividends of that day. Call it before any table of baskets is read."""
        day = pd.Timestamp(day)
        ahead = payments_ahead(chances, int(day_numbers(np.array(day))), split_factors(day, self.read("splits")))
        reported = self.read("screened_payments")
        known = reported[reported.declaration_date.fillna(reported.ex_date) <= day]
        return self._with(payments_ahead=ahead, screened_payments=known)

    def holding(self, lines, on, level=None):
        """With one basket, whose list is dated `on`."""
        basket = {"basket": "mine", "list_date": pd.Timestamp(on), "index_level": level}
        numbered = [{"basket": "mine", "row": row, "kind": "stock"} | line for row, line in enumerate(lines, 2)]
        return self._with(
            baskets=pd.DataFrame([basket], columns=BASKETS.column_names),
            basket_lines=pd.DataFrame(numbered, columns=BASKET_LINES.column_names),
        )

    def holding_file(self, file, level):
        reading = read_list(file)
        return self.holding(reading.lines.to_dict("records"), reading.list_date, level)

    def _with(self, **frames):
        specs = {spec.name: spec for name in frames for spec in _recipes()[name].outputs}
        return Tables(self.given | {name: specs[name].conform(rows) for name, rows in frames.items()}, self.store)

    def read_arrow(self, name):
        if name in self.given:
            return self.given[name]
        recipe = _recipes()[name]
        if self.store and recipe.subject != "baskets":
            return self.store.read(name)
        rows = recipe.function(self)
        for spec in recipe.outputs:
            own = rows[spec.name]
            self.given[spec.name] = spec.conform(own) if len(own) else spec.arrow_schema.empty_table()
        return self.given[name]

    def read(self, name):
        return to_frame(self.read_arrow(name))

    # A query reads an Arrow table as it does a file.
    path = read_arrow
