"""Which parameters the data speak to, judged by how far the posterior is from the prior."""

import pandas as pd

_NARROWED, _MOVED = 0.7, 0.5


def identification(posterior: pd.DataFrame, prior: pd.DataFrame) -> pd.DataFrame:
    """A row for each column of the draws. Both measures are in widths of the prior's 90% interval."""
    before, after = (draws.quantile(0.95) - draws.quantile(0.05) for draws in (prior, posterior))
    frame = pd.DataFrame({"width": after / before, "shift": (posterior.median() - prior.median()).abs() / before})
    return frame.assign(identified=(frame["width"] < _NARROWED) | (frame["shift"] > _MOVED)).reset_index()
