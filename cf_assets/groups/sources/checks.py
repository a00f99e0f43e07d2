"""Checks on what was read. A few dirty rows are only excluded; many mean that a file is not what it seems."""

from cf_assets.checks.check import Check, between, expect, non_empty
from cf_assets.checks.ranges import COUNT, NOT_NEGATIVE, Range, Ranges

_ROW = "file, row, coalesce(ticker, security_id) AS security"
_DAYS_TO_EX_DATE = f"""SELECT {_ROW}, declaration_date, ex_date, ex_date - declaration_date AS days_to_ex_date
    FROM checked WHERE days_to_ex_date IS NOT NULL ORDER BY declaration_date DESC, file, row"""
_DAYS_LISTED = f"SELECT {_ROW}, start_date, end_date, end_date - start_date AS days FROM checked"
_IN_FILE = " ({file:name}, row {row:.0f})"
_LATE = "{security}'s dividend is declared on {declaration_date}, after its ex-date {ex_date}" + _IN_FILE
_ENDS_EARLY = "The description of {security} ends on {end_date}, before its start on {start_date}" + _IN_FILE

CHECKS = {
    "raw_announcements": [
        non_empty(
            "There are cash dividends with a declaration date or an ex-date.",
            "kind <> 'other' AND coalesce(declaration_date, ex_date) NOT NULL",
        ),
        Check(
            "amount_range",
            "At least 90% of cash dividends have an amount above 0 and at most $10,000 a share.",
            (between("checked_amount", 0, 10_000, strict_min=True, mostly=0.9),),
            view=f"SELECT {_ROW}, coalesce(amount, 0) AS checked_amount FROM checked WHERE kind <> 'other'",
            min_rows=50,
            finding="{security} has an amount of {checked_amount}" + _IN_FILE,
            remedy="Check that the file gives dollars a share.",
        ),
        Check(
            "date_order",
            "At least 90% of dividends are declared on or before their ex-date.",
            (between("days_to_ex_date", 0, mostly=0.9),),
            view=_DAYS_TO_EX_DATE,
            min_rows=50,
            finding=_LATE,
            remedy="Check that the date columns are not swapped.",
        ),
        Check(
            "every_date_in_order",
            "No dividend is declared after its ex-date. Those that are stay out of the announced index.",
            (between("days_to_ex_date", 0),),
            view=_DAYS_TO_EX_DATE,
            blocking=False,
            finding=_LATE,
            remedy="To count such a dividend, amend its date in corrections.csv (docs/review.md).",
        ),
        Check(
            "sources_meet",
            "Each source's ex-dates start at most a week after the earlier sources' end.",
            (between("gap_days", high=7),),
            view="""SELECT *, first_ex_date - earlier_sources_end AS gap_days FROM (
                    SELECT source, min(ex_date) AS first_ex_date, max(max(ex_date)) OVER (
                        ORDER BY min(ex_date), source ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
                    ) AS earlier_sources_end
                    FROM checked GROUP BY source
                ) WHERE gap_days NOT NULL""",
            blocking=False,
            finding="{source} starts on {first_ex_date}, {gap_days} days after the earlier sources end on "
            "{earlier_sources_end}",
            remedy="The index lacks the dividends of the gap, and their matches a year later. Add a file that "
            "covers it or, for a feed, set an earlier `start`.",
        ),
    ],
    "raw_securities": [
        Check(
            "non_empty",
            "A file describes the securities. Without one, funds, ADRs and REITs stay in and all firms are in `other`.",
            (expect("ExpectTableRowCountToBeBetween", min_value=1),),
            view="FROM checked LIMIT 1",
            blocking=False,
            finding="No file describes the securities, so funds, ADRs and REITs are counted, and no firm has an "
            "industry",
            remedy="Add a securities file (docs/inputs.md).",
        ),
        Check(
            "date_order",
            "At least 90% of descriptions start before they end.",
            (between("days", 0, mostly=0.9),),
            view=_DAYS_LISTED,
            finding=_ENDS_EARLY,
            remedy="Check that the date columns are not swapped.",
        ),
        Check(
            "every_date_in_order",
            "No description ends before it starts. One that does holds on no day.",
            (between("days", 0),),
            view=_DAYS_LISTED,
            blocking=False,
            finding=_ENDS_EARLY,
            remedy="Correct the dates in the file.",
        ),
    ],
    "raw_shares": [
        Check(
            "count_range",
            "At least 90% of share counts lie between 1 and a trillion.",
            (between("shares", 1, 1e12, mostly=0.9),),
            view=f"SELECT {_ROW}, date, shares FROM checked WHERE shares IS NOT NULL",
            finding="{security} has {shares} shares on {date}" + _IN_FILE,
            remedy="Check the unit of the counts.",
        ),
    ],
    "raw_splits": [
        Check(
            "non_empty",
            "A file lists splits. Without one, a split that the share counts are slow to show reads as a cut.",
            (expect("ExpectTableRowCountToBeBetween", min_value=1),),
            view="FROM checked LIMIT 1",
            blocking=False,
            finding="No file lists splits, so a split may read as a cut",
            remedy="Add a file of splits (docs/inputs.md).",
        ),
        Check(
            "ratio_range",
            "Split ratios lie between 1-for-10,000 and 10,000-for-1.",
            (between("ratio", 1e-4, 1e4),),
            view=f"SELECT {_ROW}, date, ratio FROM checked ORDER BY date DESC, file, row",
            blocking=False,
            finding="{security} splits by {ratio} on {date}" + _IN_FILE,
            remedy="Amend or drop the split in corrections.csv (docs/review.md).",
        ),
    ],
    "raw_corrections": [
        Check(
            "lines_match",
            "Every line of the corrections file finds a row.",
            (between("rows_found", 1),),
            view=f"SELECT {_ROW}, record, date, value, rows_found, why_none FROM checked",
            blocking=False,
            finding="Row {row:.0f} of {file:name}, for {security} on {date}, finds nothing to correct: {why_none}",
            remedy="Retype the line, or delete it if the vendor has mended the row.",
        ),
    ],
    "raw_market": [
        Check(
            "decimals",
            "Market returns lie between -50% and 70% and bill returns between -1% and 3%, so none is in percent.",
            (
                between("market_return", -0.5, 0.7),
                between("ex_dividend_return", -0.5, 0.7),
                between("risk_free", -0.01, 0.03),
            ),
            view="SELECT file, row, date, market_return, ex_dividend_return, risk_free FROM checked",
            finding="On {date} the market returns {market_return} and bills {risk_free}" + _IN_FILE,
            remedy="Give returns as decimals: 0.01 for 1%.",
        ),
    ],
    "screened_payments": [
        Check(
            "securities_known",
            "At least half of the cash dividends belong to a security that the securities file lists on that date.",
            (
                expect(
                    "ExpectColumnValuesToNotBeInSet",
                    column="reason",
                    value_set=["not_a_listed_security"],
                    mostly=0.5,
                ),
            ),
            view="""SELECT file, row, security_id, coalesce(declaration_date, ex_date) AS date,
                    coalesce(reason, 'kept') AS reason
                FROM checked WHERE coalesce(reason, '') NOT IN ('not_a_cash_dividend', 'superseded')""",
            blocking=False,
            finding="{security_id} is not a listed security on {date}" + _IN_FILE,
            remedy="Give a securities file with the same identifiers and years as the dividends.",
        ),
    ],
    "source_files": [
        Check(
            "rows_readable",
            "No file has a row that could not be read. A few are set aside, and the file's notes name them.",
            (expect("ExpectColumnValuesToNotMatchRegex", column="notes", regex="(?:^|; )set aside, as "),),
            view="SELECT DISTINCT file, notes FROM checked WHERE notes NOT NULL ORDER BY file",
            blocking=False,
            finding="{file:name}: {notes}",
            remedy="Correct those rows in the file to have them counted.",
        ),
    ],
    "linked_payments": [
        Check(
            "possible",
            "No dividend is declared in the future or is over $10,000 a share. Those that are stay out of the index.",
            (expect("ExpectColumnValuesToBeNull", column="fault"),),
            view=f"""SELECT {_ROW}, known_on, amount, fault FROM checked
                WHERE fault IN ('declared_in_the_future', 'impossible_amount')
                ORDER BY known_on DESC, file, row""",
            blocking=False,
            finding="{security}'s dividend of {amount}, dated {known_on}, is left out: {fault:words}" + _IN_FILE,
            remedy="Amend the row in corrections.csv (docs/review.md).",
        ),
    ],
    "count_units": [
        Check(
            "single_shares",
            "No share count is in thousands, millions or another unit. Those that are, are rescaled or set aside.",
            (between("multiplied_by", 1, 1),),
            view="""SELECT file, row, security_id, date, coalesce(unit, 0) AS multiplied_by,
                if(unit IS NULL, 'set aside', printf('multiplied by %g', unit::DOUBLE)) AS treatment
                FROM checked ORDER BY date DESC, file, row""",
            blocking=False,
            finding="{security_id}'s share count of {date} is in another unit, and is {treatment}" + _IN_FILE,
            remedy="If that is wrong, amend or keep the row in corrections.csv (docs/review.md).",
        ),
    ],
    "rival_splits": [
        Check(
            "agree",
            "No split is contradicted by another in the same week. The counts and amounts decide which is used.",
            (expect("ExpectColumnValuesToBeInSet", column="is_chosen", value_set=[True]),),
            view="FROM checked ORDER BY date DESC, security_id, file, row",
            blocking=False,
            finding="{security_id}'s split of {ratio} for 1 on {date} is left out, since another contradicts it"
            + _IN_FILE,
            remedy="If it is the right one, drop the other in corrections.csv (docs/review.md).",
        ),
    ],
    "splits": [
        Check(
            "amounts_move",
            "Amounts per share move at splits, as they do unless the vendor restates them.",
            (expect("ExpectColumnValuesToBeInSet", column="amount_basis", value_set=["as_paid", "raised"]),),
            view="SELECT security_id, date, ratio, amount_basis FROM checked ORDER BY date DESC, security_id",
            blocking=False,
            finding="{security_id}'s dividend did not move with its split of {ratio} for 1 on {date}",
            remedy="`splits.amount_basis` says how each was read. If a split is wrong, drop it in corrections.csv "
            "(docs/review.md).",
        ),
    ],
    "share_counts": [
        Check(
            "share_changes",
            "No share count halves or doubles without a split. Mergers do that, and so do vendors' errors.",
            (between("change", 0.55, 1.9),),
            view="""SELECT file, row, security_id, date, shares, change FROM checked
                WHERE used_from IS NOT NULL AND change NOT BETWEEN 0.55 AND 1.9 ORDER BY date DESC, security_id""",
            blocking=False,
            finding="{security_id}'s share count changed {change:.2f}-fold on {date}, with no split",
            remedy="Unless it was a merger, add the split to your files or amend the count in corrections.csv "
            "(docs/review.md).",
        ),
    ],
    "source_freshness": [
        Check(
            "fresh",
            "No source is older than it is allowed to be.",
            (between("days_overdue", high=0),),
            # The row of all sources says nothing new if one of them is named with the same date.
            view="""SELECT source, table_name, last_date, checked_on, age_days, allowed_days,
                    age_days - allowed_days AS days_overdue,
                    if(table_name = 'raw_shares', 'share count', 'announcement') AS kind,
                    if(source = 'all', 'any source', source) AS sender
                FROM checked WHERE days_overdue > 0
                QUALIFY source <> 'all' OR count(*) OVER (PARTITION BY table_name, last_date) = 1
                ORDER BY last_date DESC, table_name, source""",
            blocking=False,
            finding="The last {kind} from {sender} is dated {last_date}: {age_days} days old on {checked_on}, "
            "where the limit is {allowed_days}",
            remedy="Supply newer files or, for a download, run `cashflow doctor`. If the source is always late, "
            "set `nightly.stale_after_days_by_source`.",
        ),
    ],
}

RANGES = {
    "payment_periods": Ranges(
        {
            "whole_id gap run_length": COUNT,
            "base_amount period_amount settled_amount ratio settled_ratio": NOT_NEGATIVE,
            "frequency settled_frequency": Range(1, 12),
            # As the file gave it.
            "stated_frequency": Range(-1e9, 1e9),
        }
    ),
    "source_file_history": Ranges({"entry": COUNT}),
    "source_freshness": Ranges({"age_days allowed_days": COUNT}),
}
