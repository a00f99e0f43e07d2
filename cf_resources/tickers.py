"""The one spelling of a ticker. Python, every query and the report's search apply these same rewrites."""

import re
from typing import TypeAlias

# A pattern and its replacement, in the syntax that Python, DuckDB and JavaScript share.
_Rewrite: TypeAlias = tuple[str, str]

_ROOT = r"([A-Z]+(?:\.[A-Z])?)"
_MARK = "[-./ _]"
# These come before the capitals do: BCpC is Brunswick's note, and BCPC is Balchem.
_SMALL_LETTERS = (
    (rf"^{_ROOT}pr?([A-Z]?)$", r"\1.PR\2"),
    (rf"^{_ROOT}p([A-Z])(w|cl|cv)$", r"\1.PR\2.\3"),
    (rf"^{_ROOT}r$", r"\1.RT"),
    (rf"^{_ROOT}w$", r"\1.WI"),
    (rf"^{_ROOT}rw$", r"\1.RTWI"),
)
_MARKS = (
    (rf"([A-Z])(?:{_MARK}+(?:PFD|PR|P){_MARK}?|[$^])([A-Z]?)$", r"\1.PR\2"),
    (r"([A-Z])-$", r"\1.PR"),
    (rf"([A-Z])(?:{_MARK}+(?:WS|WT|W)|\+)$", r"\1.WS"),
    (rf"([A-Z])(?:{_MARK}+UN|=)$", r"\1.U"),
    (rf"([A-Z]){_MARK}+RI?$", r"\1.RT"),
    (f"{_MARK}+", "."),
)
# Only the letters that classes of stock have: AC.L is never ACL.
_CLASS = (r"^([A-Z]+)\.([ABCKV])$", r"\1\2")

REWRITES = {"small_letters": _SMALL_LETTERS, "marks": _MARKS}
# A ticker whose small letters say what it is.
CASED = "|".join(pattern for pattern, _ in _SMALL_LETTERS)
# The symbol of a preferred, a warrant, a unit or a right.
SIDE_ISSUE = rf"{_ROOT}\.(?:PR[A-Z]?(?:\..+)?|WS(?:\.[A-Z])?|U|RT|RTWI|WI)"


def ticker_symbol(ticker: str) -> str:
    """BRK.B for BRK-B and brk/b, and AC.PRB for ACpB, AC-PB, AC^B and AC PR B."""
    return _rewritten(_rewritten(ticker.strip(), _SMALL_LETTERS).upper(), _MARKS)


def sql_macros() -> str:
    """Defines `ticker_symbol`, and two functions of its result: `unmarked` (BRKB for BRK.B) and `is_side_issue`."""
    symbol = _in_sql(f"upper({_in_sql('trim(ticker)', _SMALL_LETTERS)})", _MARKS)
    return f"""
        CREATE MACRO ticker_symbol(ticker) AS {symbol};
        CREATE MACRO unmarked(symbol) AS {_in_sql("symbol", (_CLASS,))};
        CREATE MACRO is_side_issue(symbol) AS regexp_full_match(symbol, '{SIDE_ISSUE}')"""


def _rewritten(text: str, rewrites: tuple[_Rewrite, ...]) -> str:
    for pattern, replacement in rewrites:
        text = re.sub(pattern, replacement, text)
    return text


def _in_sql(text: str, rewrites: tuple[_Rewrite, ...]) -> str:
    for pattern, replacement in rewrites:
        text = f"regexp_replace({text}, '{pattern}', '{replacement}', 'g')"
    return text
