"""EODHD closes a CSV with its length in bytes. That line must be told from a row that was cut off."""

import re
from collections.abc import Sequence
from dataclasses import replace

from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document

_LAST_NUMBER = re.compile(r"""[\r\n]"?(\d{1,24})"?[\s,;"]*$""")
_WRITTEN_DATE = re.compile(r""""?\d+([-/.])\w+\1\d+""")
_START_OF_A_DATE = re.compile(r"\d\d?|(?:19|20)\d\d?")
_TAIL = 1000


def without_byte_count(document: Document) -> tuple[Document, list[str]]:
    """The file without such a line, and a note if it had one."""
    text = document.text
    if not (last := _LAST_NUMBER.search(text, max(len(text) - _TAIL, 0))):
        return document, []
    body, written = text[: last.start() + 1].encode(), last[1]
    for size in (len(body), len(body) - body.count(b"\r")):
        # Some replies go on to give the length again, with the first figure counted in.
        if written in (f"{size}", f"{size}{size + len(str(size))}"):
            note = f"its last line was read as a footer: {size} is the number of bytes before it"
            return replace(document, content=body), [note]
    above = body[-_TAIL:].decode(errors="ignore").strip().splitlines()
    if not (above and _WRITTEN_DATE.match(above[-1])) or _START_OF_A_DATE.fullmatch(written):
        return document, []
    # Saving it again can pad a file. One that is shorter than its count may have lost rows.
    if len(body) / 2 <= int(written) <= len(body):
        return replace(document, content=body), [f"its last line was read as a footer: {written!r}"]
    if set(last[0]) & set(",;\t"):  # a whole row, which `ends_with_count` judges
        return document, []
    raise InputError(
        f"{document.path} ends in {written}, as if that were its length, but has {len(body)} bytes before it. "
        "Remove that line if you edited the file, or download it again if it is cut off."
    )


def ends_with_count(first_column: Sequence[str]) -> bool:
    """A spreadsheet fills the count out to a whole row, where it could pass for a serial date."""
    *above, last = first_column
    return bool(above and all(map(_WRITTEN_DATE.match, above)) and re.fullmatch(r"\d{2,7}", last))
