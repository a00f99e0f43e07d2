"""Saved filings and releases. Each feeds raw_filings, and its news feeds announcements and suspensions."""

from collections import defaultdict
from datetime import date, timedelta

import numpy as np
import pandas as pd

from cf_models.filings import Declaration
from cf_resources.edgar.tables import FILINGS, SOURCE, describe_filer
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.saved_filings import is_filing, is_label_table, read_filings
from cf_resources.readers.layout import DocumentLayout
from cf_resources.tables.raw import ANNOUNCEMENTS, SECURITIES
from cf_resources.tables.suspensions import LISTED_SUSPENSIONS

Row = dict[str, object]

# From each record date on, the business days by which the ex-date precedes it. Settlement has grown faster.
_EX_DATE_LEADS = ((date(2024, 5, 29), 0), (date(2017, 9, 7), 1), (date(1995, 6, 7), 2), (date.min, 4))
_FURTHEST_AHEAD = timedelta(400)


def _read(document: Document) -> dict[str, pd.DataFrame]:
    rows: dict[str, list[Row]] = defaultdict(list)
    for filing, finding in read_filings(document):
        day, first = finding.written, next(iter(finding.declarations), None)
        report: Row = {"cik": filing.cik, "ticker": filing.ticker, "date": day, "link": filing.link}
        report["evidence"] = finding.evidence or None
        rows[FILINGS.name].append(
            report
            | {"name": filing.name, "accession": filing.accession, "form": filing.form, "label": finding.label}
            | {"amount": finding.amount, "is_special": first.is_special if first else None}
            | {"board_date": finding.board_date, "split_ratio": first.split_ratio if first else None}
        )
        if finding.label == "suspension":
            rows[LISTED_SUSPENSIONS.name].append(report)
        if finding.label != "none" and filing.cik:
            filer = describe_filer(filing.cik, filing.name, filing.sic, filing.state)
            rows[SECURITIES.name].append(filer | {"ticker": filing.ticker})
        identity: Row = {"security_id": filing.cik and f"cik:{filing.cik}", "ticker": filing.ticker}
        for declared in finding.declarations:
            if day and any(identity.values()) and _is_announcement(declared, day):
                rows[ANNOUNCEMENTS.name].append(identity | _announcement(declared, day))
    return {name: pd.DataFrame(listed, index=range(1, len(listed) + 1)) for name, listed in rows.items()}


def _is_announcement(declared: Declaration, filed: date) -> bool:
    """A new rate is no payment, and a dividend past its record date is no news."""
    return declared.amount is not None and declared.is_payment and (declared.record_date or filed) >= filed


def _announcement(declared: Declaration, filed: date) -> Row:
    ex, record, pay = (
        day if day and filed <= day <= filed + _FURTHEST_AHEAD else None
        for day in (declared.ex_date, declared.record_date, declared.pay_date)
    )
    if record and not ex:
        lead = next(days for since, days in _EX_DATE_LEADS if record >= since)
        ex = max(filed, np.busday_offset(record, -lead, roll="backward").astype(date))
    return {
        # Not the board's day: as_of hides by this column, and before the filing nobody knew.
        "declaration_date": filed,
        "ex_date": ex,
        "record_date": record,
        "pay_date": pay,
        "amount": declared.amount,
        "currency": "USD",
        "kind": "special" if declared.is_special else "regular" if declared.frequency else "unflagged",
        "frequency": declared.frequency,
    }


LAYOUTS = [
    DocumentLayout(
        SOURCE, (FILINGS, ANNOUNCEMENTS, SECURITIES, LISTED_SUSPENSIONS), is_filing, _read, yields_to_tables=True
    ),
    # Labels are no input, but they are often saved in the folder of the filings that they label.
    DocumentLayout("filing_labels", (FILINGS,), is_label_table, lambda _: {FILINGS.name: pd.DataFrame()}),
]
