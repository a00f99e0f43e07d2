"""Numbers as exports and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

_DECORATION = re.compile(r"US\$|USD|[$\s'’]")
_ONLY_IF_COMMA_IS_DECIMAL = re.compile(
    r"[-+]?(?:\d*,(?:\d{1,2}|\d{4,})|0,\d+|\d{4,},\d+|\d{1,3}(?:\.\d{3})+,\d+|\d{1,3}(?:\.\d{3}){2,}|\d,\d+[eE].+)"
)
_ONLY_IF_POINT_IS_DECIMAL = re.compile(
    r"[-+]?(?:\d*\.(?:\d{1,2}|\d{4,})|0\.\d+|\d{4,}\.\d+|\d{1,3}(?:,\d{3})+\.\d+|\d{1,3}(?:,\d{3}){2,})"
)
_NUMBER = re.compile(r"[-+]?(?:\d{1,3}(?:,\d{3})+|\d*)(?:\.\d*)?(?:[eE][-+]?\d+)?")
_TWO_NUMBERS = re.compile(r"\d\s+(?!\d{3}(?!\d))\d")
_SWAP_MARKS = str.maketrans(",.", ".,")


class AmbiguousNumber(ValueError):
    """`1,234` is about one with a decimal comma, and over a thousand without."""


def comma_is_decimal(texts: Iterable[str]) -> bool | None:
    """What most of a file's numbers show of their decimal mark, or None if they show nothing."""
    bare = [_DECORATION.sub("", text) for text in texts]
    comma = sum(bool(_ONLY_IF_COMMA_IS_DECIMAL.fullmatch(text)) for text in bare)
    point = sum(bool(_ONLY_IF_POINT_IS_DECIMAL.fullmatch(text)) for text in bare)
    return None if comma == point else comma > point


def parse_number(text: str, decimal_comma: bool | None) -> float:
    """Raises ValueError for anything that is not plainly one finite number."""
    bare = _DECORATION.sub("", text).replace("−", "-")
    if bare.startswith("(") and bare.endswith(")"):
        bare = "-" + bare[1:-1]
    if decimal_comma is None and "," in bare:
        raise AmbiguousNumber(text)
    if decimal_comma:
        bare = bare.translate(_SWAP_MARKS)
    if not _NUMBER.fullmatch(bare) or bare.lstrip("+-").startswith("0,") or _TWO_NUMBERS.search(text):
        raise ValueError(text)
    value = float(bare.replace(",", ""))
    if not math.isfinite(value):
        raise ValueError(text)
    return value
