"""The warning that the record no longer agrees with the files."""

from cf_assets.checks.check import Check, between
from cf_assets.checks.ranges import COUNT, Range, Ranges

CHECKS = {
    "record_drift": [
        Check(
            "agrees_with_files",
            "Today's files give the market's recorded headline and outlook, within the tolerance of each.",
            (between("days_over", high=0),),
            # One row, so that the command is printed once.
            view="""SELECT sum(days_over)::INTEGER AS days_over, any_value(command) AS command, string_agg(
                    format('{} on {} of {} days compared, from {} to {}, by up to {:.2f} points on {}',
                        figure, days_over, days_compared, first_date, last_date, largest_gap_points, largest_on),
                    '; ' ORDER BY figure) AS figures
                FROM checked WHERE days_over > 0 HAVING count(*) > 0""",
            blocking=False,
            finding="Today's files give other figures than the record: {figures}. If the files are right, run "
            "`{command}`",
            remedy="If the record is right, mend the files. To keep both, raise `nightly.headline_drift_points` or "
            "`nightly.outlook_drift_points`.",
        ),
    ],
}
RANGES = {
    "record_drift": Ranges(
        {"days_compared days_over": COUNT, "largest_gap_points tolerance_points": Range(0)},
        always=["days_over <= days_compared", "first_date <= last_date"],
    ),
}
