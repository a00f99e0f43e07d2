"""Which series of the real-time record is the current one."""

import pandas as pd


def current_series(log: pd.DataFrame, model: str, scope: str | None = "market") -> str:
    """The name under which a model's record goes on, by the rows of `realtime_log`. With no scope, any counts.

    A change of settings starts a series such as baseline_v2, and going back resumes the earlier one.
    """
    if log.empty:
        return model
    entries = log[(log.base_model == model) & ((log.scope == scope) | (scope is None))]
    return str(entries.model.iloc[entries.entry.argmax()]) if len(entries) else model
