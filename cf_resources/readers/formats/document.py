"""A file's bytes, out of any gzip or zip wrapper, and its text in whatever encoding it has."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO

from cf_resources.errors import InputError
from cf_resources.readers.formats.formulas import XLS_MARK, without_false_zeros
from cf_resources.readers.formats.limits import check_sheets, check_size

_HEAD_BYTES = 2**18
_BINARY_FORMATS = {
    b"PAR1": "parquet",
    b"PK\x03\x04": "excel",
    XLS_MARK: "excel",
    b"<stata_dta>": "stata",
    b"\x00" * 12 + b"\xc2\xea\x81\x60": "sas",
}
# As Python's "surrogateescape" leaves them: bytes that are not UTF-8, and any other character outside ASCII.
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_UTF8_CHARACTER = re.compile("[^\x00-\x7f\udc80-\udcff]")


@dataclass(frozen=True)
class Document:
    path: Path
    name: str  # of the file inside an archive, else of the file itself
    content: bytes

    @classmethod
    def open(cls, path: Path) -> "Document":
        try:
            document = cls(path, *_unwrap(path))
            if document.format == "excel":
                document = replace(document, content=without_false_zeros(document.content))
        except FileNotFoundError:
            raise InputError(f"{path} does not exist. Check the path.") from None
        except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
            raise InputError(f"{path} cannot be read: {error}. Export or download it again.") from None
        if document.format == "text" and not document.head.strip():
            raise InputError(f"{path} is empty. Export it again, or remove it.")
        return document

    @cached_property
    def format(self) -> str:
        """parquet, excel, stata, sas, json or text."""
        for magic, name in _BINARY_FORMATS.items():
            if self.content.startswith(magic):
                return name
        if self.name.lower().endswith(".dta"):  # before version 117, Stata files carry no mark
            return "stata"
        # JSON under a comment or a code fence is faulty JSON, and no CSV.
        openings = ("[", "{", "//", "```") if self.name.lower().endswith(".json") else ("[", "{")
        return "json" if self.head.lstrip().startswith(openings) else "text"

    @cached_property
    def head(self) -> str:
        """The opening text: enough to recognize a file without decoding all of it."""
        return self.content[:_HEAD_BYTES].decode(self._marked_encoding or "utf-8", errors="replace")

    @property
    def text(self) -> str:
        return self._decoded[0]

    @property
    def text_notes(self) -> list[str]:
        """What was doubtful in decoding the text."""
        return self._decoded[1]

    @cached_property
    def _decoded(self) -> tuple[str, list[str]]:
        try:
            return self.content.decode(self._marked_encoding or "utf-8"), []
        except UnicodeDecodeError as error:
            if self._marked_encoding not in (None, "utf-8-sig"):
                raise InputError(f"{self.path} is damaged: {error}. Save it again as UTF-8.") from None
        text = self.content.decode("utf-8-sig", errors="surrogateescape")
        if not (self._marked_encoding or _UTF8_CHARACTER.search(text)):
            return _windows_text(text), ["it is not UTF-8, and was read as Windows-1252"]
        places = [found.start() for found in _STRAY_BYTES.finditer(text)]
        line = text.count("\n", 0, places[0]) + 1
        more = f", and in {len(places) - 1:,} more places" if len(places) > 1 else ""
        note = f"bytes that are not UTF-8 were read as Windows-1252 in line {line}{more}"
        return _STRAY_BYTES.sub(lambda found: _windows_text(found[0]), text), [note]

    @cached_property
    def _marked_encoding(self) -> str | None:
        start = self.content[:4]
        if start.startswith(codecs.BOM_UTF8):
            return "utf-8-sig"
        if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
            return "utf-32"
        if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            return "utf-16"
        if len(start) == 4 and start.count(0) == 2:
            return "utf-16-le" if start[0] else "utf-16-be"
        return None


def _windows_text(escaped: str) -> str:
    return escaped.encode("ascii", errors="surrogateescape").decode("cp1252", errors="replace")


def _unwrap(path: Path) -> tuple[str, bytes]:
    check_size(path, path.stat().st_size)
    content = path.read_bytes()
    if content.startswith(b"\x1f\x8b"):
        return path.stem, _bounded(path, gzip.open(io.BytesIO(content)))
    if content.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        check_size(path, sum(member.file_size for member in archive.infolist()))
        check_sheets(path, archive)
        if "[Content_Types].xml" not in archive.namelist():  # a workbook is a zip too
            names = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX")]
            if len(names) != 1:
                raise InputError(f"{path} holds {len(names)} files. Unpack it and give the folder.")
            return Path(names[0]).name, archive.read(names[0])
    return path.name, content


def _bounded(path: Path, stream: IO[bytes] | gzip.GzipFile) -> bytes:
    unpacked = io.BytesIO()
    while chunk := stream.read(2**24):
        unpacked.write(chunk)
        check_size(path, unpacked.tell())
    return unpacked.getvalue()
