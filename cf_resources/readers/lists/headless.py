"""A typed list with no header, or with spaces between its columns, put in the shape of a table."""

import re
from dataclasses import replace

from cf_resources.readers.lists.layout import ListFile
from cf_resources.readers.lists.positions import TICKER
from cf_resources.readers.values.names import US_SUFFIX

_SECURITY = re.compile(rf"\$?(?:{TICKER.pattern})(?:{US_SUFFIX})?|\d{{5,6}}|(?:CIK|PERMCO):\d+")
_NUMBER = re.compile(r"[-+−($]*\.?\d[\d.,'’ \u00a0]*(?:[eE][-+]?\d+)?\)? ?%?")
_THOUSANDS = re.compile(r"(?<=\s)([-+($]*\d{1,3})(?:,\d{3})+")
_SPACED = re.compile(rf"(\S+(?:{US_SUFFIX}| [A-Z](?=\s+[-+(.$\d]|$))?)(?:\s+([-+(.$\d]\S*(?: ?%)?))?(?:\s+(.*))?", re.I)
_COMMENT = re.compile(r"(?:^|\s)#(?:\s.*|[A-Za-z ]*)$|^#.*")
_ADD_A_HEADER = "Put a header above it, such as ticker,quantity,group (see docs/baskets.md)"


def is_security(text: str) -> bool:
    return bool(_SECURITY.fullmatch(text))


def opens_with_tickers(rows: list[list[str]]) -> bool:
    """Whether nearly every row does, in capitals, with no date and little else."""
    has_dates = any(re.fullmatch(r"\d+[-/.]\d+[-/.]\d+.*", cell) for row in rows for cell in row)
    is_narrow = len(rows) == 1 or all(len(row) <= 3 for row in rows)
    tickers = sum(bool(TICKER.fullmatch(row[0])) for row in rows)
    return is_narrow and not has_dates and tickers > 2 / 3 * len(rows)


def split_at_spaces(file: ListFile, header_names: set[str]) -> ListFile:
    """`KO 1,000 Consumer staples` is three cells. A file with another separator is returned as it is."""
    if file.document.format != "text":
        return file
    lines = (_COMMENT.sub("", line).strip() for line in re.split(r"\r\n?|\n", file.document.text.rstrip("\x1a")))
    filled = {number: line for number, line in enumerate(lines, start=1) if line}
    if any(re.search(r'[,;\t|"]', _THOUSANDS.sub(r"\1", line)) for line in filled.values()):
        return file
    rows, width = {}, 0
    for number, line in filled.items():
        words = line.split()
        if not width and re.sub(r"\W|_", "", line.lower()) in header_names:
            rows[number], width = [line], 1
        elif not width and all(re.sub(r"\W|_", "", word.lower()) in header_names for word in words):
            rows[number], width = words, len(words)
        elif width:
            rows[number] = _headed_cells(line, width)
        else:
            rows[number] = _unheaded_cells(line)
    return replace(file, text=replace(file.text, rows=rows, delimiter=","))


def _headed_cells(line: str, width: int) -> list[str]:
    """A lone letter after a ticker is its class only where the line has a word to spare."""
    words, found = line.split(), _SPACED.fullmatch(line)
    assert found is not None
    if width == 1:
        return [line]
    return words if len(words) <= width else [found[1], *line[found.end(1) :].split(maxsplit=width - 2)]


def _unheaded_cells(line: str) -> list[str]:
    words, found = line.split(), _SPACED.fullmatch(line)
    assert found is not None
    if found[1] != line and all(map(TICKER.fullmatch, words)):
        return words
    is_prose = len(words) > 1 and not found[2] and not is_security(found[1])
    return [line] if is_prose else [cell for cell in found.groups() if cell]


def with_guessed_header(file: ListFile, numbers: list[int]) -> tuple[ListFile, list[str], list[int]]:
    """The file, a header for it, and the rows under that header: a ticker, then a number, then a group."""
    rows = [file.text.rows[number] for number in numbers]
    for number, row in zip(numbers, rows, strict=True):
        if not is_security(row[0].upper()):
            raise file.refusal(
                number, f"{row[0][:60]!r} is no ticker, and no header names a column of them. {_ADD_A_HEADER}"
            )
    cells = [cell for row in rows for cell in row if cell]
    if (
        len(rows) == 1
        and len(cells) > 1
        and all(TICKER.fullmatch(cell) or (cell.islower() and TICKER.fullmatch(cell.upper())) for cell in cells)
    ):
        return _a_row_each(file, cells)
    width = max(map(len, rows))
    if width > 1 and all(map(TICKER.fullmatch, cells)) and len(set(cells)) == len(cells):
        return _a_row_each(file, cells)
    seconds = [row[1] for row in rows if len(row) > 1]
    header = ["ticker", *([_numbers_name(seconds)] if any(map(_NUMBER.fullmatch, seconds)) else []), "group"][:width]
    for number, row in zip(numbers, rows, strict=True):
        is_group_a_number = len(row) == len(header) and header[-1] == "group" and _NUMBER.fullmatch(row[-1])
        if len(row) > len(header) or is_group_a_number:
            raise file.refusal(number, f"with no header, it is unclear what {row[-1][:60]!r} is. {_ADD_A_HEADER}")
    if len(header) > 1 and header[1] != "group" and len(rows[0]) > 1 and not re.search(r"\d", rows[0][1]):
        raise file.refusal(numbers[0], f"{rows[0][1][:60]!r} is neither a number nor a known header. {_ADD_A_HEADER}")
    return file, header, numbers


def _a_row_each(file: ListFile, tickers: list[str]) -> tuple[ListFile, list[str], list[int]]:
    rows = {number: [ticker] for number, ticker in enumerate(tickers, start=1)}
    return replace(file, text=replace(file.text, rows=rows)), ["ticker"], list(rows)


def _numbers_name(texts: list[str]) -> str:
    if any(text.endswith("%") for text in texts):
        return "weight"
    if any("$" in text for text in texts):
        return "market value"
    fractions = [float(text.replace(",", ".")) for text in texts if re.fullmatch(r"-?0?[.,]\d+", text)]
    return "weight" if len(fractions) == len(texts) and abs(sum(fractions) - 1) < 0.02 else "quantity"
