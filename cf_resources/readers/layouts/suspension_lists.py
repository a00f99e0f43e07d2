"""A user's list of suspensions, and the review file. docs/suspensions.md describes both."""

import pandas as pd

from cf_resources.readers.layout import Layout
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.suspensions import LISTED_SUSPENSIONS, REVIEWS

_IDENTITY = "ticker|symbol|firm_id|security_id|permno|cik"
_DECISIONS = {"confirm": "confirm", "reject": "reject", "redate": "redate", "re-date": "redate"}


def _firms(cells: Cells) -> pd.DataFrame:
    firms = pd.DataFrame(
        {
            "firm_id": cells.text("firm_id").where(cells.identifier("firm_id").notna()),
            "security_id": cells.identifier("security_id", "permno"),
            "cik": cells.digits("cik").str.lstrip("0"),
            "ticker": cells.ticker("ticker", "symbol"),
        }
    )
    cells.refuse(firms.isna().all(axis="columns"), tuple(_IDENTITY.split("|")), "names no firm. Fill it in")
    return firms


def _list(cells: Cells) -> pd.DataFrame:
    start = cells.require(cells.date("suspension_date"), "suspension_date")
    end = cells.date("end_date", "resumption_date", open_ended=True)
    cells.refuse(end <= start, ("end_date", "resumption_date"), "is not after the suspension. Correct it")
    return _firms(cells).assign(date=start, end_date=end, evidence=cells.text("evidence"), link=cells.text("link"))


def _reviews(cells: Cells) -> pd.DataFrame:
    decision, new_date = cells.choice("decision", _DECISIONS), cells.date("new_date")
    cells.refuse((decision == "redate") & new_date.isna(), ("new_date",), "is empty, but redate needs it. Fill it in")
    cells.refuse((decision != "redate") & new_date.notna(), ("new_date",), "needs the decision redate. Correct the row")
    case_date = cells.require(cells.date("date", "suspension_date"), "date", "suspension_date")
    rows = _firms(cells).assign(case_date=case_date, decision=decision, new_date=new_date, note=cells.text("note"))
    # A row without a decision is a case still to be looked at.
    return rows[decision.notna()]


LAYOUTS = [
    Layout("suspension_list", LISTED_SUSPENSIONS, (_IDENTITY, "suspension_date"), _list),
    Layout("suspension_review", REVIEWS, (_IDENTITY, "date|suspension_date", "decision"), _reviews),
]
