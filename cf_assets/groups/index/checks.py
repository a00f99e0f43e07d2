"""Checks on the dividends in dollars, their matches and the index."""

from cf_assets.checks.check import Check, between, non_empty, not_null
from cf_assets.checks.ranges import COUNT, DOLLARS, FINITE, LOG_GROWTH, SHARE, SIGNED_DOLLARS, Range, Ranges

# The index is judged by declaration date where it has one, and otherwise by ex-date.
_TIMING = "(SELECT min({0}) FROM checked WHERE {0} IN ('announced', 'ex_dated'))"
_IS_JUDGED, _IS_JUDGED_VARIANT = (f"{column} = {_TIMING.format(column)}" for column in ("timing", "variant"))

# Each year that has a year before it, with enough announcements for a rate to mean something.
_MATCH_RATES = f"""
    SELECT year(date) AS year, count(*) AS announcements, avg((reason IS NULL)::INTEGER) AS match_rate
    FROM checked
    WHERE {_IS_JUDGED} AND coalesce(reason, '') NOT IN ('first_year', 'after_last_day')
    GROUP BY ALL HAVING announcements >= 100 ORDER BY year"""

# Matched firms in the 91 days to each day, against the same days a year earlier.
_RECENT_COUNTS = f"""
    WITH days AS (SELECT date, n_firms FROM checked WHERE scope = 'market' AND {_IS_JUDGED_VARIANT})
    SELECT
        date,
        sum(n_firms) OVER (ORDER BY date RANGE INTERVAL 90 DAYS PRECEDING)::BIGINT AS firms_in_91_days,
        sum(n_firms) OVER (
            ORDER BY date RANGE BETWEEN INTERVAL 454 DAYS PRECEDING AND INTERVAL 364 DAYS PRECEDING
        )::BIGINT AS a_year_before,
        firms_in_91_days / a_year_before AS ratio
    FROM days
    QUALIFY a_year_before >= 50"""

CHECKS = {
    "dividend_events": [
        non_empty("Some dividend of a firm in the sample has a share count.", "dollars IS NOT NULL"),
        Check(
            "dollar_range",
            "Every dividend is above $0 and under a trillion dollars.",
            (between("dollars", 0, 1e12, strict_min=True),),
            view=f"SELECT security_id, date, amount, base_shares, dollars FROM checked WHERE {_IS_JUDGED}",
            finding="{security_id} pays ${dollars} on {date}, at {amount} a share",
            remedy="Check the unit of its amounts and share counts.",
        ),
        Check(
            "not_in_the_future",
            "No dividend is declared after tomorrow, unless such rows are so few that they are set aside.",
            (between("days_ahead", high=1),),
            view="""SELECT security_id, date, date - current_date AS days_ahead FROM checked
                WHERE timing = 'announced' ORDER BY date DESC LIMIT 1000""",
            finding="{security_id} is declared on {date}, {days_ahead} days from now",
            remedy="Check the file's dates, and this computer's clock.",
        ),
        Check(
            "share_units",
            "At most a tenth of payers' share counts change a hundredfold between two dividends, as when units change.",
            (between("change", 0.01, 100, strict_min=True, strict_max=True, mostly=0.9),),
            view=f"""FROM (
                    SELECT security_id, date, base_shares, base_shares / lag(base_shares) OVER history AS change
                    FROM checked WHERE {_IS_JUDGED}
                    WINDOW history AS (PARTITION BY security_id ORDER BY date)
                    QUALIFY date - lag(date) OVER history <= 400
                ) QUALIFY row_number() OVER (PARTITION BY security_id ORDER BY abs(ln(change)) DESC, date) = 1""",
            finding="{security_id}'s share count changes {change}-fold by {date}",
            remedy="Give every file of share counts in the same unit.",
        ),
        Check(
            "listed_size",
            "Every payer has at least 100,000 shares. Counts below that are mostly in thousands or millions.",
            (between("shares", 1e5),),
            view="""SELECT security_id, max(dollars / amount) AS shares, max(date) AS last_date FROM checked
                GROUP BY ALL ORDER BY last_date DESC, security_id""",
            blocking=False,
            finding="{security_id} has no more than {shares} shares up to {last_date}",
            remedy="If the counts are in thousands or millions, give them in single shares.",
        ),
    ],
    "event_matches": [
        Check(
            "one_to_one",
            "No dividend is the base for two later ones, and each base precedes its match.",
            (between("uses", 1, 1), between("days_apart", 1)),
            view="""SELECT timing, security_id, prior_date, count(*) AS uses, min(date - prior_date) AS days_apart
                FROM checked WHERE reason IS NULL GROUP BY ALL ORDER BY uses DESC, days_apart LIMIT 1000""",
        ),
        Check(
            "match_rate",
            "In the latest year, at least 40% of announcements past a firm's first year find a match.",
            (between("match_rate", 0.4),),
            view=f"FROM ({_MATCH_RATES}) ORDER BY year DESC LIMIT 1",
            finding="In {year}, {match_rate:.0%} of {announcements} announcements find a match a year earlier",
            remedy="Check that the files hold this year and the one before in full, with share counts.",
        ),
        Check(
            "match_rate_each_year",
            "In every year, at least 75% of announcements past a firm's first year find a match.",
            (between("match_rate", 0.75),),
            view=f"FROM ({_MATCH_RATES}) ORDER BY year DESC",
            blocking=False,
            finding="In {year}, {match_rate:.0%} of {announcements} announcements find a match a year earlier",
            remedy="`exclusions` gives the reason for each. Look for missing months or share counts.",
        ),
    ],
    "suspension_zeros": [
        Check(
            "date_order",
            "No zero falls before its suspension, and each stands against a positive dividend.",
            (between("days_after", 0), between("prior_dividends", 0, strict_min=True)),
            view="SELECT security_id, date, date - suspension_date AS days_after, prior_dividends FROM checked",
        ),
    ],
    "suspension_ledger": [
        Check(
            "rebounds_follow_zeros",
            "No security has a rebound or a withdrawal before its first zero.",
            (*not_null("days_after"), between("days_after", 0)),
            view="""SELECT security_id, entry, date,
                date - min(date) FILTER (entry = 'zero') OVER (PARTITION BY security_id) AS days_after FROM checked""",
            blocking=False,
            finding="{security_id} has a {entry} on {date}, before any zero of a suspension",
            remedy="Check the dates of its suspension in `suspensions`, and correct them in your list "
            "(docs/suspensions.md).",
        ),
    ],
    "dividend_growth_daily": [
        non_empty(
            "Some dividend matches one a year earlier. This needs over a year of history for the same firm.",
            "variant IN ('announced', 'ex_dated')",
        ),
        Check(
            "value_range",
            "Every day has a firm, positive dollars on both sides, and growth of less than 20,000-fold either way.",
            (
                *not_null("log_growth"),
                between("n_firms", 1),
                between("dividends", 0, strict_min=True),
                between("prior_dividends", 0, strict_min=True),
                between("growth_without_suspenders", -9.9, 9.9),
                between("suspension_rate", 0, 1),
            ),
            # A large suspender beside one small payer is a true fall of any size, and its rebound a true rise.
            view="""SELECT *, n_suspenders / n_firms AS suspension_rate,
                if(n_suspenders = 0 AND variant <> 'with_resumptions', log_growth, NULL) AS growth_without_suspenders
                FROM checked""",
            finding="On {date}, {scope} ({variant}) has {n_firms} firms paying ${dividends} against "
            "${prior_dividends} a year earlier",
            remedy="Look for a wrong amount or share count among that day's dividends.",
        ),
        Check(
            "recent_counts",
            "The latest 91 days hold at least 30% of the matched firms of the same days a year earlier.",
            (between("ratio", 0.3),),
            view=f"FROM ({_RECENT_COUNTS}) WHERE date = (SELECT max(date) FROM checked WHERE {_IS_JUDGED_VARIANT})",
            finding="The 91 days to {date} hold {firms_in_91_days} matched firms, against {a_year_before} a year "
            "earlier",
            remedy="Look for a file that is missing or cut short in those months.",
        ),
        Check(
            "daily_counts",
            "No 91 days hold under half the matched firms of the same days a year earlier.",
            (between("ratio", 0.5),),
            view=f"{_RECENT_COUNTS} ORDER BY date DESC",
            blocking=False,
            finding="The 91 days to {date} hold {firms_in_91_days} matched firms, against {a_year_before} a year "
            "earlier",
            remedy="Look for a file that is missing or cut short in those months.",
        ),
    ],
}

_EXCLUSIONS = Ranges({"row": COUNT, "value": FINITE}, blocking=False)
RANGES = {
    "dividend_growth_daily": Ranges(
        {
            "n_firms n_suspenders n_shares_from_later": COUNT,
            "dividends prior_dividends": DOLLARS,
            "log_growth": LOG_GROWTH,
            "concentration": SHARE,
        },
        always=[
            "n_shares_from_later <= n_firms",
            "abs(exp(log_growth) * prior_dividends / dividends - 1) <= 0.0001 where variant <> 'cap_weighted'",
        ],
    ),
    "firm_contributions": Ranges(
        {
            "dividends prior_dividends": DOLLARS,
            "log_growth contribution industry_contribution": LOG_GROWTH,
            "per_share_growth share_count_growth": LOG_GROWTH,
            "weight": SHARE,
        },
        always=["abs(per_share_growth + share_count_growth - log_growth) <= 0.0001"],
    ),
    "matched_dividends": Ranges(
        {
            "amount": Range(0, 1e6),
            # The largest regular dividends of US firms are under $10 billion.
            "dividends": Range(0, 1e15, usual=(0, 2e10)),
            "prior_dividends market_cap": DOLLARS,
            "period_ratio": Range(0, 400),
            "share_ratio": Range(0, 1e12),
        },
        always=["prior_date <= event_date"],
    ),
    "suspension_ledger": Ranges({"dividends": DOLLARS, "prior_dividends": SIGNED_DOLLARS}),
    "suspension_zeros": Ranges({"prior_dividends": DOLLARS}, always=["prior_date <= date"]),
    "announcement_changes": Ranges({"entry": COUNT, "amount previous_amount": FINITE}, blocking=False),
    "exclusions": _EXCLUSIONS,
    "ex_dated_exclusions": _EXCLUSIONS,
}
