"""The series behind PST's Figures 6 and 7 and COVID's Figure 9."""

from contextlib import suppress

import numpy as np
import pandas as pd

from cf_models.errors import ModelError
from cf_models.regressions.garch import garch_volatility
from cf_resources.errors import Unavailable
from cf_resources.regressions.declarations import built_in_variables
from cf_resources.regressions.reader import Reader
from cf_resources.settings.regressions import Variable

# By frequency: each variable, and how many periods later the outcome that it forecasts ends.
COMPARED = {
    "annual": {"mu": 0, "reinvested_dividend_growth": 0, "g_vbk": 1},
    "monthly": {"mu": 0, "yearly_dividend_growth": 0, "g_kp": 12},
    "quarterly": {"mu": 0, "gdp_growth": 0, "consumption_growth": 0},
}


def growth_comparisons(reader: Reader) -> pd.DataFrame:
    variables, parts = built_in_variables(), []
    for frequency, delays in COMPARED.items():
        has_mu = reader.series(variables["mu"], frequency).notna()
        for name, delay in delays.items():
            with suppress(Unavailable):
                values = reader.series(variables[name], frequency).shift(delay)[has_mu].dropna()
                parts.append(values.to_frame("value").assign(frequency=frequency, variable=name))
    return pd.concat(parts).reset_index(names="date")


def futures_volatility(reader: Reader, names: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The volatility of each named series that allows a GARCH model, and why the others do not."""
    parts, failures = [], []
    for name in names:
        prices = Variable(table="series", column="value", where={"name": name})
        try:
            volatility = garch_volatility(np.log(reader.series(prices, "daily").where(lambda p: p > 0)).diff())
            parts.append(volatility.to_frame("volatility").assign(name=name).reset_index(names="date"))
        except (ModelError, Unavailable) as error:
            failures.append(f"No volatility for {name}: {str(error).rstrip('.')}.")
    if not parts:
        raise Unavailable(" ".join(failures) or built_in_variables()["futures_2020"].if_missing)
    return pd.concat(parts), failures
