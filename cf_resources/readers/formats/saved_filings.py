"""Files that hold filings: telling them from tables, and reading what each filing says."""

import re
from collections.abc import Iterator
from pathlib import PurePath

from cf_models.filings import Finding, classify
from cf_resources.edgar.markup import visible_text
from cf_resources.edgar.submissions import Filing, has_envelope, is_block_page, parse_filings
from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document

_TABLE_ENDINGS = {".csv", ".tsv", ".json", ".jsonl", ".xls", ".xlsx", ".idx"}
_SUBJECT = re.compile(r"dividend|distribution|repurchase|\b8-K\b|Securities and Exchange", re.IGNORECASE)
_FUNCTION_WORD = re.compile(r"\b(?:the|of|and|to|in|its|our|we|a|on|for|that|has|is|will|with)\b", re.IGNORECASE)
# A third of the words of running text are function words, and next to none of a table's.
_PROSE_SHARE = 0.12
_COLUMN_NAMES = re.compile(r'^"?\w+"?(?:[ ]*[,;|\t][ ]*"?\w+"?)+[ \t\r]*$', re.MULTILINE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")


def is_filing(document: Document) -> bool:
    """Among data files, whether this is one. Mistaking a table for one would lose its rows, so doubt says no."""
    if _other_format(document):
        return False
    head = document.head
    if has_envelope(head) or is_block_page(head):
        return True
    text = visible_text(head)
    if _COLUMN_NAMES.search("\n".join(text.strip().splitlines()[:5])) or not _SUBJECT.search(text):
        return False
    opening = text.split()[:1500]
    return len(_FUNCTION_WORD.findall(" ".join(opening))) >= _PROSE_SHARE * len(opening)


def is_label_table(document: Document) -> bool:
    """What `cashflow classify` prints, or labels in its columns, kept beside the filings."""
    names = re.findall(r"\w+", document.head.partition("\n")[0].lower())
    return names[:1] == ["file"] and {"label", "amount", "evidence"} <= set(names)


def read_filings(document: Document) -> Iterator[tuple[Filing, Finding]]:
    if other := _other_format(document):
        raise InputError(f"{document.path} is {other}, not a filing. Give the filing as text or HTML.")
    try:
        for filing in parse_filings(document.text, document.name):
            yield filing, classify(filing.text, filing.filed)
    except InputError as error:
        raise InputError(f"{document.path}: {error}. Download it again, or remove it.") from None


def _other_format(document: Document) -> str | None:
    if document.content.startswith(b"%PDF"):
        return "a PDF"
    if document.content.startswith(b"{\\rtf"):
        return "rich text"
    if document.content[257:262] == b"ustar":
        return "a tar archive, which has to be unpacked"
    if PurePath(document.name).suffix.lower() in _TABLE_ENDINGS:
        return "a table"
    opening = document.head[:4000]
    if document.format not in ("text", "json") or len(_CONTROL.findall(opening)) > 0.02 * len(opening):
        return "a binary file"
    return None
