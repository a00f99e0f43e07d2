"""The tables from which the SQL finds suspensions: what users list and decide, and the settings."""

import pandas as pd

from cf_resources.raw_tables import ORIGIN, ORIGIN_KEY
from cf_resources.schema import TableSpec, columns
from cf_resources.settings import Settings

# In the home. Runs read it and never write it.
REVIEW_FILE = "suspension_review.csv"

_FIRM = columns("""
    firm_id VARCHAR Identifier of the issuer, as in the suspensions table
    security_id VARCHAR Lasting identifier of one of its securities
    cik VARCHAR The SEC's identifier of the issuer
    ticker VARCHAR Exchange symbol
""")
LISTED_SUSPENSIONS = TableSpec(
    "raw_suspensions",
    "Suspensions from your own lists and from filings.",
    ORIGIN
    + _FIRM
    + columns("""
        date DATE The day the suspension was announced
        end_date DATE The day it was lifted, where the list or a later filing says
        evidence VARCHAR What shows it
        link VARCHAR Where to read that
    """),
    ORIGIN_KEY,
)
REVIEWS = TableSpec(
    "raw_suspension_reviews",
    "Your decisions on suspensions.",
    ORIGIN
    + _FIRM
    + columns("""
        case_date DATE The date of the case that is decided
        decision VARCHAR confirm, reject or redate
        new_date DATE The right date, for redate
        note VARCHAR Why
    """),
    ORIGIN_KEY,
)
SUSPENSION_INPUTS = (LISTED_SUSPENSIONS, REVIEWS)

SUSPENSION_RULES = TableSpec(
    "suspension_rules",
    "One row: the rules that the with_suspensions variant was built with.",
    columns("""
        use_inferred BOOLEAN Whether the index counts inferred suspensions beside confirmed ones
        move_lone_days VARCHAR Where the zeros of a day without a payer go: forward or back
        grace_days INTEGER How long after its usual ex-date a dividend counts as missed
    """),
    key=("use_inferred",),
)


def suspension_rules(settings: Settings) -> pd.DataFrame:
    paper = settings.preset == "paper"
    preset = {"use_inferred": not paper, "move_lone_days": "back" if paper else "forward"}
    return pd.DataFrame([preset | settings.suspensions.model_dump(exclude_none=True)])
