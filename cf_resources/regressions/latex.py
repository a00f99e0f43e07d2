"""A regression table as booktabs LaTeX: a float for each panel, with the real-time twin beside the smoothed columns."""

import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain

from cf_resources.regressions.layout import LEGEND, TIMING_NAMES, Line, Panel, PrintedTable

# LaTeX sets \@nodocument to \relax at \begin{document}, which tells an \input from a run on this file alone.
_OPENING = r"""% Compile this file alone, or \input it in a document that loads booktabs and graphicx.
\expandafter\ifx\csname @nodocument\endcsname\relax\def\cashflowend{}\else
\documentclass{article}\usepackage{booktabs,graphicx}\usepackage[margin=2cm]{geometry}
\def\cashflowend{\end{document}}\begin{document}\fi"""
_SYMBOLS = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    '"': "''",
    "`": "{}`",
    "−": "$-$",
    "²": "$^2$",
    "†": r"$^\dagger$",
    "ε": r"$\varepsilon$",
    "λ": r"$\lambda$",
    "Λ": r"$\Lambda$",
    **{
        letter: f"$\\{name if letter.islower() else name.title()}$"
        for letter in "αβγδζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"
        for name in [unicodedata.name(letter).split()[-1].lower()]
    },
}
_WIDEST = 8  # columns
_TALLEST = 9  # lines, if two are to fit on a page
# What pdflatex sets with its default fonts, beyond ASCII.
_SET_AS_IS = frozenset("àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßœłćčěńňřśšźżžÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝŁČŠŽ–—‘’“”€£¥§°±×")


def escape(text: str) -> str:
    """Text that LaTeX prints and never runs. A character that its fonts lack shows as its code point."""
    return "".join(
        _SYMBOLS.get(c) or (c if " " <= c <= "~" or c in _SET_AS_IS else f"(U+{ord(c):04X})")
        for c in " ".join(unicodedata.normalize("NFC", text).split())
    )


def to_latex(table: PrintedTable, simulated: bool) -> str:
    title = table.title + (" (simulated data)" if simulated else "")
    if table.is_empty:
        floats = [_float(title, [], ["Not estimated.", *table.missing])]
    else:
        floats = [
            _float(
                f"{title}. {panel.title}" if len(table.panels) > 1 else title,
                _tabulars(panel),
                [table.note if panel is table.panels[0] else ""]
                + ([panel.note, LEGEND] if len(panel.estimates) else ["Not estimated."])
                + panel.missing,
            )
            for panel in table.panels
        ]
    return "\n".join([_OPENING, *floats, r"\cashflowend", ""])


def _float(caption: str, body: Iterable[str], notes: Iterable[str]) -> str:
    return "\n".join(
        [
            r"\begin{table}[htbp]\centering\small",
            rf"\caption{{{escape(caption)}}}\smallskip",
            *body,
            rf"\parbox{{\linewidth}}{{\footnotesize {escape(' '.join(notes))}}}",
            r"\end{table}",
        ]
    )


def _tabulars(panel: Panel) -> Iterator[str]:
    """The twin stands beside the smoothed columns, or under them where that is too wide and there is room."""
    lines = panel.lines()
    filled = {column for line in lines for column in line.cells}
    by_timing = [[(name, timing) for name in panel.headings if (name, timing) in filled] for timing in panel.timings]
    is_stacked = len(filled) > _WIDEST and len(lines) <= _TALLEST
    for columns in by_timing if is_stacked or not filled else [list(chain(*by_timing))]:
        yield from _tabular(columns, panel.headings, [line for line in lines if set(columns) & set(line.cells)])


def _tabular(columns: list[tuple[str, str]], headings: dict[str, tuple[str, str]], lines: list[Line]) -> Iterator[str]:
    yield r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    yield rf"\begin{{tabular}}{{l{'c' * len(columns)}}}\toprule"
    yield from _spanning([(timing, TIMING_NAMES[timing]) for _, timing in columns])
    yield from _spanning([(timing, headings[name][0]) for name, timing in columns])
    if any(name for _, name in headings.values()):
        yield _row("", (headings[name][1] for name, _ in columns))
        yield r"\midrule"
    for index, line in enumerate(lines):
        if not line.is_term and lines[index - 1].is_term:
            yield r"\midrule"
        for depth in range(max(map(len, line.cells.values()))):
            cells = (line.cells[column][depth] if column in line.cells else "" for column in columns)
            yield _row("" if depth else line.label, cells)
    yield r"\bottomrule\end{tabular}}\par\smallskip"


def _spanning(headings: list[tuple[str, str]]) -> Iterator[str]:
    """A ruled row in which equal neighbours share one heading. Each is a group and its text."""
    starts = [index for index, heading in enumerate(headings) if not index or heading != headings[index - 1]]
    spans = list(zip(starts, [*starts[1:], len(headings)], strict=True))
    yield "".join(rf" & \multicolumn{{{b - a}}}{{c}}{{{escape(headings[a][1])}}}" for a, b in spans) + r" \\"
    yield "".join(rf"\cmidrule(lr){{{a + 2}-{b + 1}}}" for a, b in spans)


def _row(label: str, cells: Iterable[str]) -> str:
    # The braces keep the line break or rule above from reading a label's [ or * as its option.
    return "{}" + " & ".join(escape(text) for text in (label, *cells)) + r" \\"
