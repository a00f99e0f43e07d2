import re

import pytest

from docs.generate import DOCS, PAGES
from tests.support import ROOT


@pytest.mark.parametrize("file", PAGES)
def test_generated_pages_are_current(file):
    assert (DOCS / file).read_text(encoding="utf-8") == PAGES[file](), "Run `make docs`."


def test_every_link_and_every_page_that_a_message_names_exists():
    pages = [ROOT / "README.md", *DOCS.glob("*.md")]
    linked = {page.parent / to for page in pages for to in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8"))}
    sources = [
        file for folder in ("cf_*", "sql") for file in ROOT.glob(f"{folder}/**/*") if file.suffix in (".py", ".sql")
    ]
    named = {ROOT / to for file in sources for to in re.findall(r"docs/[\w-]+\.md", file.read_text("utf-8"))}

    assert [path for path in linked | named if not path.exists()] == []
    assert set(DOCS.glob("*.md")) <= linked
