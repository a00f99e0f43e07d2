"""A file's bytes, out of any gzip or zip wrapper, and its text in whatever encoding it has."""

import codecs
import gzip
import io
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO

from cf_resources.errors import InputError
from cf_resources.readers.limits import check_sheets, check_size

_HEAD_BYTES = 2**18
_BINARY_FORMATS = {
    b"PAR1": "parquet",
    b"PK\x03\x04": "excel",
    b"\xd0\xcf\x11\xe0": "excel",
    b"<stata_dta>": "stata",
    b"\x00" * 12 + b"\xc2\xea\x81\x60": "sas",
}


@dataclass(frozen=True)
class Document:
    path: Path
    name: str  # of the file inside an archive, else of the file itself
    content: bytes

    @classmethod
    def open(cls, path: Path) -> "Document":
        try:
            document = cls(path, *_unwrap(path))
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
        return "json" if self.head.lstrip()[:1] in ("[", "{") else "text"

    @cached_property
    def head(self) -> str:
        """The opening text: enough to recognize a file without decoding all of it."""
        return self.content[:_HEAD_BYTES].decode(self._marked_encoding or "utf-8", errors="replace")

    @cached_property
    def text(self) -> str:
        try:
            return self.content.decode(self._marked_encoding or "utf-8")
        except UnicodeDecodeError as error:
            if self._marked_encoding:
                raise InputError(f"{self.path} is damaged: {error}. Save it again as UTF-8.") from None
            return self.content.decode("cp1252", errors="replace")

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
