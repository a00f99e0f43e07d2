"""Plain text into sentences. Headlines and list items count as sentences."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

# Longer runs are tables or lost punctuation. Cutting them also bounds the cost of every rule.
_LONGEST = 1500
_PLAIN_MARKS = str.maketrans(
    {**dict.fromkeys("‘’`´\x91\x92", "'"), **dict.fromkeys("“”\x93\x94", '"'), **dict.fromkeys("‐‑", "-")}
    | {**dict.fromkeys("–—\x96\x97", " - "), **dict.fromkeys("·▪●◦■\x95\uf0b7", "•"), "\u200b": "", "\xad": ""}
)
_ABBREVIATION = re.compile(
    r"\b(Inc|Corp|Co|Ltd|Bancorp|No|Mr|Ms|Mrs|Dr|Jr|Sr|St|vs|approx|Jan|Feb|Mar|Apr|Jun|Jul|Aug|Sept?|Oct|Nov|Dec|"
    r"[A-Z]|[ap]\.m)\.$",
    re.IGNORECASE,
)
_SENTENCE_OPENER = re.compile(r"\"?(The|This|These|That|We|Our|It|Its|In|On|As|If|A|An|Any|Also|However)\b(?!\.)")
_STOP = re.compile(r"(?<=[.!?])[\"')]{0,2} (?=[\"'(]{0,2}[A-Z0-9])")
_DATELINE = re.compile(r"/PRNewswire[^/]{0,20}/|\((BUSINESS WIRE|GLOBE NEWSWIRE)\)", re.IGNORECASE)
_ELISION = re.compile(r"\[(?:\. ?){3}\]")
_PAGE_NUMBER = re.compile(r"(?:Page |- ?)?\d{1,3}(?: ?-)?")
_CLOSED = re.compile(r"""(?:[.!?:;]["')]*|; (?:and|or))$""")
_OPEN = re.compile(r"(?:,|\b(?:the|of|a|an|and|or|to|its|our|on|in|that|has|for))$")
_LINE_WIDTHS = range(55, 135)
_BULLET = re.compile(r"\s*(?:[•*]|-{1,2} |o )")


@dataclass(frozen=True)
class Sentence:
    text: str
    # For an item of a list, the words that introduce the list.
    lead_in: str = ""

    @property
    def is_headline(self) -> bool:
        return len(self.text) < 150 and self.text[-1] not in '.;:,"' and _is_heading(self.text, "A")


def split_sentences(text: str) -> list[Sentence]:
    sentences, lead_in = [], ""
    for block in _blocks(_ELISION.sub("\n\n", unicodedata.normalize("NFKC", text.translate(_PLAIN_MARKS)))):
        for position, item in enumerate(block.split("•")):
            is_item = position > 0 or item[:1].islower() or item.endswith((";", "; and", "; or"))
            if item.strip() and not is_item:
                lead_in = ""
            for sentence in _sentences(item.strip()):
                # The later pieces of an overlong sentence keep its opening, which says what kind of list it is.
                for start in range(0, len(sentence), _LONGEST):
                    piece = sentence[start : start + _LONGEST].strip()
                    sentences.append(Sentence(piece, sentence[:300] if start else lead_in))
                if sentence.endswith(":"):
                    lead_in = sentence
    return sentences


def _blocks(text: str) -> Iterator[str]:
    """Paragraphs, with lines that were only wrapped joined again."""
    lines: list[str] = []
    after_gap = False
    for raw in text.splitlines():
        line = " ".join(raw.split())
        if not line or (after_gap and _PAGE_NUMBER.fullmatch(line)):
            after_gap = True
            continue
        if bullet := _BULLET.match(line):
            line = f"• {line[bullet.end() :]}".strip()
        if lines and lines[-1] != "•" and (_is_heading(lines[-1], line) or (after_gap and _breaks(lines[-1], line))):
            yield " ".join(lines)
            lines = []
        lines.append(line)
        after_gap = False
    if lines:
        yield " ".join(lines)


def _breaks(line: str, following: str) -> bool:
    """Whether a blank line ends a paragraph. Page ends and double spacing put them inside sentences too."""
    if _CLOSED.search(line[-8:]) or following[0] == "•":
        return True
    is_full = len(line) in _LINE_WIDTHS and line[0] != "•"
    return not (following[0].islower() or is_full or _OPEN.search(line[-8:]))


def _is_heading(line: str, following: str) -> bool:
    words = [word for word in line.split() if len(word) > 3 and word[0].isalpha()]
    is_open = line.endswith(",") or line.rpartition(" ")[2].islower()
    return following[0].isupper() and not is_open and all(word[0].isupper() for word in words) and bool(words)


def _sentences(block: str) -> Iterator[str]:
    block = _DATELINE.sub(" ", block)
    start = 0
    for stop in _STOP.finditer(block):
        before = block[max(start, stop.start() - 10) : stop.start()]
        if not _ABBREVIATION.search(before) or _SENTENCE_OPENER.match(block, stop.end()):
            yield " ".join(block[start : stop.end()].split())
            start = stop.end()
    yield " ".join(block[start:].split())
