"""Sums of money in a sentence that could be the amount of a new dividend per share."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

_SMALL = "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen"
_NUMBERS = {word: value for value, word in enumerate([*_SMALL.split(), "eighteen", "nineteen"], 1)} | {
    word: 10 * tens
    for tens, word in enumerate(("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"), 2)
}
_WORD = f"(?:{'|'.join(_NUMBERS)})"
_MONEY = re.compile(
    r"(?:(?<![A-Z])(?:US ?)?\$|USD) ?(?P<dollars>\d{1,4}(?:\.\d+)?|\.\d+)(?!\.?\d|"
    r",\d)(?! ?(?:[mb]illion|thousand|[MBK]\b|mm\b|bn\b))"
    r"(?P<mistyped> cents)?"
    r"|(?<![\d.$/])(?P<cents>\d{1,3}(?:\.\d+)?)(?:[ -]?(?P<top>[1357])[/⁄](?P<bottom>[248]))?\)?[ -]?"
    r"(?:cents?\b|¢|c(?= (?:per|a) share))"
    rf"|\b(?:(?P<whole>{_WORD}) dollars? and )?(?P<words>{_WORD}(?:[ -]{_WORD})?)(?P<half> and (?:one|"
    r"a)[ -]half)?[ -]cents?\b",
    re.IGNORECASE,
)
_OLD_OR_CHANGE_BEFORE = re.compile(
    r"(?:\b(?:from|over|above|below|than|versus|vs\.?|compared (?:to|with)|prior|previous|last (?:year|quarter)'s|"
    r"preceding|former)(?: (?!to\b|and\b|declar|approv)[\w'-]+){0,7}|"
    r"\b(?:by|up|down|(?<!dividend )totall?ing|total of|aggregate of)|"
    r"\b(?:increase|decrease|reduction|raise|hike) of|\bpar value(?: of| per share)?,?)"
    r" (?:approximately )?\(?$",
    re.IGNORECASE,
)
_OLD_OR_CHANGE_AFTER = re.compile(
    r"\)?(?: per (?:common )?share| a share)?(?:,? or [\d.]+ ?(?:%|percent),?)?"
    r"(?:,? to (?:\$ ?[\d.]+|[\d.]+ cents)|"
    r",? (?:which (?:is )?)?(?:consist(?:s|ing)|compris\w+|composed|made up) [^;]{0,60}(?:\$|cents)|"
    r"[ -](?:increase|decrease|reduction|higher|lower|more|par\b|"
    r"(?:that was |previously )?paid (?:in|during|last|for)|in the (?:prior|previous)))",
    re.IGNORECASE,
)
_YEARLY_BEFORE = re.compile(
    r"(?<!semi-)(?<!semi)\b(?:annual|yearly|full[- ]year)(?:(?!quarter)[^$;]){0,60}$", re.IGNORECASE
)
_YEARLY_AFTER = re.compile(
    r"\)?(?: per (?:common )?share| a share)?,? \(?(?:annual|on an annual|(?:per|a|for the(?: full)?) (?:year|annum))",
    re.I,
)
_QUARTERLY_AFTER = re.compile(
    r"\)?(?: per (?:common )?share| a share)?,? (?:per quarter|quarterly|on a quarterly)", re.I
)


@dataclass(frozen=True)
class Amount:
    start: int
    end: int
    dollars: float
    # Stated for a year, which may be a rate and not a payment.
    is_yearly: bool


def find_amounts(sentence: str) -> Iterator[Amount]:
    """Leaves out millions, the old amount, the size of a change and par values."""
    is_comparison, last_end = False, -9
    for money in _MONEY.finditer(sentence):
        before, after = sentence[max(0, money.start() - 90) : money.start()], sentence[money.end() :]
        # "ten cents ($0.10)" says one thing twice.
        if sentence[max(last_end, 0) : money.start()] != " (":
            is_comparison = bool(_OLD_OR_CHANGE_BEFORE.search(before))
        last_end = money.end()
        if not is_comparison and not _OLD_OR_CHANGE_AFTER.match(after) and (dollars := _dollars(money)) > 0:
            is_yearly = _YEARLY_AFTER.match(after) or (
                _YEARLY_BEFORE.search(before) and not _QUARTERLY_AFTER.match(after)
            )
            yield Amount(money.start(), money.end(), dollars, bool(is_yearly))


def _dollars(money: re.Match[str]) -> float:
    if money["dollars"]:
        value = float(money["dollars"])
        return round(value / 100, 8) if money["mistyped"] and value >= 1 else value
    if money["cents"]:
        cents = float(money["cents"]) + (int(money["top"]) / int(money["bottom"]) if money["top"] else 0)
    else:
        cents = sum(_NUMBERS[word] for word in re.split("[ -]", money["words"].casefold())) + 0.5 * bool(money["half"])
        cents += 100 * _NUMBERS[money["whole"].casefold()] if money["whole"] else 0
    return round(cents / 100, 8)
