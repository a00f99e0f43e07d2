"""The real-time record, as the report draws it."""

import pandas as pd

from cf_assets.readings import IS_KNOWN
from cf_assets.report.estimates import rows_of
from cf_resources.storage.database import Connection
from cf_resources.storage.record import current_series

_KNOWN_ROWS = f"FROM components_realtime WHERE scope = 'market' AND model = ? AND {IS_KNOWN} ORDER BY date"


def market_record(warehouse: Connection, model: str) -> pd.DataFrame:
    """The market's current series up to the run's day. The warehouse must have `components_realtime`."""
    return warehouse.execute(_KNOWN_ROWS, [current_series(rows_of(warehouse, "realtime_log"), model)]).df()
