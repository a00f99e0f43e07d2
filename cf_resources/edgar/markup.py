"""The text that a browser would show of an HTML filing, with a blank line between paragraphs."""

import re
from collections.abc import Mapping

_HTML = re.compile(r"<(?:html|body|p|div|font|br|td|li|h[1-6]|span|pre)(?:\s[^<>]*)?/?>", re.IGNORECASE)
_BLOCKS = {"p", "div", "tr", "li", "table", "ul", "ol", "pre", "hr", "center", "blockquote", "dd", "dt", "section"} | {
    f"h{level}" for level in range(1, 7)
}
_UNSEEN = {"title", "script", "style", "ix:header", "del", "strike"}
_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_SPACE = re.compile(r"\s+")
# What plain-text filings use to mark their pages and tables.
_PAGE_MARKS = re.compile(r"</?(?:PAGE|TABLE|CAPTION|S|C|FN|F\d+)>", re.IGNORECASE)


def visible_text(body: str) -> str:
    if not _HTML.search(body):
        return _PAGE_MARKS.sub("", body)
    from lxml import etree

    # Events and no tree: old filings leave thousands of tags open, and a tree is cut off at its depth limit.
    parser = etree.HTMLParser(target=_Text(), encoding="utf-8", huge_tree=True)
    parser.feed(body.replace("\x00", "").encode(errors="replace"))
    return str(parser.close())


class _Text:
    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._hidden_depth = 0
        self._open_pre = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if self._hidden_depth or tag in _UNSEEN or _HIDDEN.search(attributes.get("style") or ""):
            self._hidden_depth += 1
            return
        self._open_pre += tag == "pre"
        self._pieces.append({"br": "\n", "li": "\n\n• "}.get(tag, "\n\n" if tag in _BLOCKS else ""))

    def end(self, tag: str) -> None:
        if self._hidden_depth:
            self._hidden_depth -= 1
            return
        self._open_pre -= tag == "pre"
        self._pieces.append("\n\n" if tag in _BLOCKS else " " if tag in ("td", "th") else "")

    def data(self, text: str) -> None:
        if not self._hidden_depth:
            self._pieces.append(text if self._open_pre else _SPACE.sub(" ", text))

    def close(self) -> str:
        return "".join(self._pieces)
