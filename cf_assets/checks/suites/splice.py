"""A check on where one source of announcements takes over from another."""

from cf_assets.checks.check import Check, between

CHECKS = {
    "raw_announcements": [
        Check(
            "sources_meet",
            "Each source's ex-dates start at most a week after the earlier sources' end. The index lacks the "
            "dividends of a gap, and their matches a year later. For a feed, set an earlier `start`.",
            (between("gap_days", high=7),),
            view="""SELECT *, first_ex_date - earlier_sources_end AS gap_days FROM (
                    SELECT source, min(ex_date) AS first_ex_date, max(max(ex_date)) OVER (
                        ORDER BY min(ex_date), source ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
                    ) AS earlier_sources_end
                    FROM checked GROUP BY source
                ) WHERE gap_days NOT NULL""",
            blocking=False,
        ),
    ],
}
