"""A hit of the full-text search, and the submission that its document stands in for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from cf_resources.edgar.submissions import ACCESSION, SEARCH_TICKER
from cf_resources.live.edgar.index import REPORT
from cf_resources.live.failures import SourceFailure

# As in "FORD MOTOR CO  (F, F-PB)  (CIK 0000037996)".
_DISPLAY_NAME = re.compile(r"(.*?)(?:  +\(([A-Z0-9.-]+)(?:, [A-Z0-9.-]+)*\))?\s*(?:\(CIK \d+\))?", re.DOTALL)
_OWN_TAGS = re.compile(r"</?(?:(?:SEC-|IMS-)?DOCUMENT|TEXT)>")
_SUBJECT = re.compile(r"dividend|distribution|suspen|resum|reinstat|declar|\b8-K\b", re.IGNORECASE)


@dataclass(frozen=True)
class Hit:
    """One document. Of a joint filing, the first filer is given."""

    accession: str
    file_name: str
    kind: str
    form: str
    filed: date
    cik: str
    name: str
    ticker: str
    sic: str
    state: str

    @property
    def is_read(self) -> bool:
        """As of a complete submission, only the report and its EX-99 exhibits are read."""
        is_text = self.file_name.lower().endswith((".htm", ".html", ".txt"))
        return self.form == REPORT and is_text and (self.kind == REPORT or self.kind.startswith("EX-99"))


@dataclass(frozen=True)
class Page:
    hits: list[Hit]
    total: int
    is_capped: bool


def parse_page(reply: Any) -> Page:
    try:
        if reply.get("timed_out") or reply.get("_shards", {}).get("failed"):
            raise SourceFailure("cut_off", "the search gave a partial answer")
        total = reply["hits"]["total"]
        return Page(list(map(_hit, reply["hits"]["hits"])), int(total["value"]), total["relation"] != "eq")
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        problem = f"it has no `{error.args[0]}`" if isinstance(error, KeyError) else str(error)
        raise SourceFailure("unreadable", f"the search's reply is in an unknown layout: {problem}") from None


def _hit(listed: dict[str, Any]) -> Hit:
    source, (accession, _, file_name) = listed["_source"], listed["_id"].partition(":")
    named = _DISPLAY_NAME.fullmatch(source["display_names"][0])
    if not (re.fullmatch(ACCESSION, accession) and file_name and named):
        raise ValueError(f"{listed['_id'][:80]!r} names no document")
    sic, state = ("".join(map(str, values[:1])) for values in (source["sics"], source.get("inc_states") or []))
    kind, filed = str(source["file_type"]).upper(), date.fromisoformat(source["file_date"])
    cik, name = str(int(source["ciks"][0])), " ".join(named[1].split())
    return Hit(accession, file_name, kind, source["form"], filed, cik, name, named[2] or "", sic, state)


def document_body(document: str) -> str:
    """EDGAR serves a document within its own tags or, if it is in inline XBRL, bare."""
    _, is_wrapped, rest = document.partition("<TEXT>")
    body, is_closed, _ = rest.partition("</TEXT>") if is_wrapped else (document, "", "")
    if not is_wrapped and not _SUBJECT.search(body):
        raise SourceFailure("error_page", "the reply is not the document that the search found")
    if not is_closed and (is_wrapped or ("<html" in body.lower() and "</html" not in body.lower())):
        raise SourceFailure("cut_off", f"the document stops after {len(document):,} bytes")
    return _OWN_TAGS.sub("", body)


def envelope(bodies: Mapping[Hit, str]) -> str:
    """The documents found of one filing, as a complete submission."""
    hits = sorted(bodies, key=lambda hit: (hit.kind != REPORT, hit.kind, hit.file_name))
    first = hits[0]
    header = {
        "ACCESSION NUMBER": first.accession,
        "CONFORMED SUBMISSION TYPE": first.form,
        "FILED AS OF DATE": f"{first.filed:%Y%m%d}",
        "COMPANY CONFORMED NAME": first.name,
        "CENTRAL INDEX KEY": first.cik,
        "STANDARD INDUSTRIAL CLASSIFICATION": f"[{first.sic.zfill(4)}]",
        "STATE OF INCORPORATION": first.state,
        SEARCH_TICKER: first.ticker,
    }
    fields = "".join(f"{name}:\t{value}\n" for name, value in header.items()).encode("latin-1", "replace")
    documents = [(hit.kind, bodies[hit]) for hit in hits]
    cover = documents.pop(0)[1] if first.kind == REPORT else "<p></p>"
    parts = "".join(
        f"<DOCUMENT>\n<TYPE>{kind}\n<TEXT>\n{body}\n</TEXT>\n</DOCUMENT>\n"
        for kind, body in [(REPORT, cover), *documents]
    )
    opening = f"<SEC-DOCUMENT>{first.accession}.txt\n<SEC-HEADER>\n{fields.decode('latin-1')}</SEC-HEADER>\n"
    return f"{opening}{parts}</SEC-DOCUMENT>\n"
