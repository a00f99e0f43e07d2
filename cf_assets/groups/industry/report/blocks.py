"""What the sections on the industry model share."""

import pandas as pd

from cf_assets.report.built import have_rows
from cf_resources.storage.database import Connection
from cf_resources.tables.industries import INDUSTRIES

LABELS = dict(
    zip((*INDUSTRIES, "market"), ("Consumer", "Manufacturing", "High tech", "Health", "Other", "Market"), strict=True)
)


def rows_of_model(warehouse: Connection, table: str, model: str) -> pd.DataFrame:
    """In key order, and empty if the model was not fitted."""
    if not have_rows(warehouse, table):
        return pd.DataFrame({"scope": []})
    return warehouse.execute(f"FROM {table} WHERE model = ? ORDER BY ALL", [model]).df()


def by_scope(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """In the paper's order."""
    found = dict(list(rows.groupby("scope"))) if len(rows) else {}
    return {scope: found[scope] for scope in LABELS if scope in found}
