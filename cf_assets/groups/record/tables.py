"""The verdict on the record."""

from cf_resources.tables.schema import TableSpec, columns

RECORD_DRIFT = TableSpec(
    "record_drift",
    "For each of the market's recorded figures, the days on which today's files give another by more than "
    "the tolerance. record_gaps has each day.",
    columns("""
        figure VARCHAR headline, outlook_quarter or outlook_year
        days_compared INTEGER Days that were worked out again
        days_over INTEGER Those of them whose gap is over the tolerance
        first_date DATE The first of those; null if there is none
        last_date DATE The last of them
        largest_gap_points DOUBLE The largest gap of any day, in percentage points and without its sign
        largest_on DATE Its day
        tolerance_points DOUBLE The setting nightly.headline_drift_points or nightly.outlook_drift_points
        command VARCHAR The command that restates all that differs; null if no gap of this figure is over the tolerance
    """),
    key=("figure",),
)
