"""What users list and decide about suspensions."""

from cf_resources.tables.raw import ORIGIN, ORIGIN_KEY
from cf_resources.tables.schema import TableSpec, columns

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
