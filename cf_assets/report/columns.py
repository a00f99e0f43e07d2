"""Packs tables into one compressed string, a column at a time. firms.js unpacks it.

Every column is 32 bits a row, stored a byte plane at a time, since high bytes repeat and so compress to little.
"""

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

_NULL = np.iinfo(np.int32).min


def packed_tables(tables: Mapping[str, pa.Table]) -> str:
    """Base 64 of zlib of: a line of JSON that lists the columns, then their bytes in that order."""
    listing, planes = [], []
    for name, table in tables.items():
        for column in table.column_names:
            values, how = _as_32_bits(table[column].combine_chunks())
            listing.append({"table": name, "column": column, "rows": len(values), **how})
            planes.append(values.view(np.uint8).reshape(-1, 4).T.tobytes())
    return base64.b64encode(zlib.compress(b"".join([json.dumps(listing).encode(), b"\n", *planes]), 3)).decode()


def _as_32_bits(values: pa.Array) -> tuple[np.ndarray, dict[str, Any]]:
    if pa.types.is_floating(values.type):
        return values.to_numpy(zero_copy_only=False).astype("<f4"), {"kind": "float"}
    if pa.types.is_date(values.type):
        # Steps overflow at a null, and their sums overflow back.
        return np.diff(_integers(values), prepend=np.int32(0)).astype("<i4"), {"kind": "date"}
    if pa.types.is_integer(values.type):
        return _integers(values), {"kind": "integer"}
    coded = values.dictionary_encode()
    return _integers(coded.indices), {"kind": "label", "labels": coded.dictionary.to_pylist()}


def _integers(values: pa.Array) -> np.ndarray:
    return values.cast(pa.int32()).fill_null(_NULL).to_numpy().astype("<i4")
