"""Lists of holdings or of groups, in any supported layout, as vendor-neutral lines.

Each module in `layouts/` is one publisher's, and lists its `ListLayout`s under `LAYOUTS`. Any other list is `typed`.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

from cf_resources.bundled import modules_of
from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.text_rows import text_rows
from cf_resources.readers.lists import typed
from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading
from cf_resources.readers.lists.lines import checked_lines, notes_on_weights
from cf_resources.settings import ReadingSettings

__all__ = ["ListReading", "list_source", "read_list"]

# Sixty years of monthly sorts of a thousand firms fit. A market's prices, given by mistake, do not.
_MOST_BYTES = 32 * 2**20
# A file that no data layout reads is tried as a list only up to this size, so that its error comes at once.
_MOST_BYTES_TO_GUESS = 8 * 2**20


def read_list(path: Path, settings: ReadingSettings | None = None) -> ListReading:
    """Raises InputError, with the row and the remedy, for a list that cannot be read whole."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give one file.")
    file = _opened(Document.open(path), settings or ReadingSettings())
    layout = _publishers_layout(file)
    reading = layout.read(file.as_american()) if layout else typed.read(file)
    lines = checked_lines(file, reading.lines)
    return replace(reading, lines=lines, notes=[*file.text.notes, *reading.notes, *notes_on_weights(lines)])


def list_source(document: Document) -> str | None:
    """The layout of a file that is plainly a list, whether or not each of its rows can be read."""
    if len(document.content) > _MOST_BYTES_TO_GUESS:
        return None
    try:
        file = _opened(document, ReadingSettings())
        layout = _publishers_layout(file)
        return layout.source if layout else typed.SOURCE if typed.is_plainly_a_list(file) else None
    except InputError:
        return None


def _opened(document: Document, settings: ReadingSettings) -> ListFile:
    if len(document.content) > _MOST_BYTES:
        raise InputError(f"{document.path} is too large for a list, at over {_MOST_BYTES // 2**20} MB. Check the path.")
    headers = [name for layout in _layouts() for names in layout.header for name in names.split("|")]
    return ListFile(document, text_rows(document, [*headers, *typed.COLUMN_NAMES]), settings)


def _publishers_layout(file: ListFile) -> ListLayout | None:
    return next((layout for layout in _layouts() if layout.fits(file)), None)


@cache
def _layouts() -> list[ListLayout]:
    return [layout for module in modules_of(f"{__name__}.layouts") for layout in module.LAYOUTS]
