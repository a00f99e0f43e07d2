"""The ranges of the rows in doubt. Their values are as the files gave them, so none stops a run."""

from cf_assets.checks.ranges import COUNT, FINITE, LOG_GROWTH, Ranges

RANGES = {
    "doubts": Ranges({"row": COUNT, "value": FINITE}, blocking=False),
    "repairs": Ranges({"row": COUNT, "value used_value": FINITE}, always=["0 <= used_value"], blocking=False),
    "review_queue": Ranges({"rank": COUNT, "points": FINITE, "log_growth": LOG_GROWTH}, blocking=False),
}
