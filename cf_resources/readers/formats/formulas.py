"""Cells that hold the formula =NA() with a stored result of 0, as FRED's workbooks have for a day with no figure.

Programs that write workbooks do not calculate, and store 0 as every formula's result. The library that reads them
shows results alone, so these are changed to #N/A before it sees them.
"""

import io
import re
import zipfile

import numpy as np

XLS_MARK = b"\xd0\xcf\x11\xe0"

# A FORMULA record: type and length, cell and style, the result, flags, and a body that is NA() or #N/A.
_XLS_NA = re.compile(
    rb"(\x06\x00[\x18-\x1e]\x00.{6})\x00{8}"
    rb"(?=.{6}[\x02-\x08]\x00(?:\x19\x01..)?(?:[\x21\x41\x61]\x0a\x00|[\x22\x42\x62]\x00\x0a\x00|\x1c\x2a))",
    re.DOTALL,
)
_XLS_NA_RESULT = b"\x02\x00\x2a\x00\x00\x00\xff\xff"
_XLSX_NA = re.compile(rb"(<f>(?:NA\(\)|#N/A)</f>)\s*<v>0(?:\.0*)?</v>")
_XLS_HEADER_BYTES = 512


def without_false_zeros(workbook: bytes) -> bytes:
    return _mend_xls(workbook) if workbook.startswith(XLS_MARK) else _mend_xlsx(workbook)


def _mend_xls(workbook: bytes) -> bytes:
    size = 2 ** int.from_bytes(workbook[30:31], "little")
    if size not in (512, 4096) or len(workbook) < 2 * size:
        return workbook
    content = np.frombuffer(workbook + bytes(-len(workbook) % size), np.uint8).reshape(-1, size).copy()
    sectors = content[1:]
    order = _reading_order(content[0], sectors)
    mended, count = _XLS_NA.subn(lambda found: found[1] + _XLS_NA_RESULT, sectors[order].tobytes())
    sectors[order] = np.frombuffer(mended, np.uint8).reshape(-1, size)
    return content.tobytes() if count else workbook


def _reading_order(header: np.ndarray, sectors: np.ndarray) -> list[int]:
    """A record can span two sectors that are apart in the file. The allocation table says which follows which."""
    listed = header[76:_XLS_HEADER_BYTES].view("<u4")
    following = sectors[listed[listed < len(sectors)]].view("<u4").ravel().tolist()
    continuations = set(following)
    order: dict[int, None] = {}
    for sector in sorted(range(len(sectors)), key=continuations.__contains__):
        while sector < len(sectors) and sector not in order:
            order[sector] = None
            sector = following[sector] if sector < len(following) else sector + 1
    return list(order)


def _mend_xlsx(workbook: bytes) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(workbook))
    parts = {name: archive.read(name) for name in archive.namelist()}
    if not any(map(_XLSX_NA.search, parts.values())):
        return workbook
    mended = io.BytesIO()
    with zipfile.ZipFile(mended, "w") as rewritten:
        for name, part in parts.items():
            rewritten.writestr(name, _XLSX_NA.sub(rb"\1", part))
    return mended.getvalue()
