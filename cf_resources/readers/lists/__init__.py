"""Lists of holdings or of groups, in any supported layout, as vendor-neutral lines.

Each module in `layouts/` lists its `ListLayout`s under `LAYOUTS`.
"""

from dataclasses import replace
from pathlib import Path

from cf_resources.bundled import modules_of
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.text_rows import text_rows
from cf_resources.readers.lists import typed
from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading
from cf_resources.readers.lists.lines import checked_lines
from cf_resources.settings import ReadingSettings

__all__ = ["ListReading", "read_list"]


def read_list(path: Path, settings: ReadingSettings | None = None) -> ListReading:
    """Raises InputError, with the row and the remedy, for a list that cannot be read whole."""
    document = Document.open(path)
    known = [name for layout in _layouts() for names in layout.header for name in names.split("|")]
    file = ListFile(document, text_rows(document, known), settings or ReadingSettings())
    layout = next((each for each in _layouts() if each.fits(file)), typed.LAYOUT)
    reading = layout.read(file)
    return replace(reading, lines=checked_lines(path, reading.lines), notes=[*file.text.notes, *reading.notes])


def _layouts() -> list[ListLayout]:
    vendors = [layout for module in modules_of(f"{__name__}.layouts") for layout in module.LAYOUTS]
    return [*vendors, typed.LAYOUT]
