import re
from collections import Counter

import pytest

from docs.generate import DOCS, PAGES
from tests.support import ROOT

MANUAL = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """As GitHub names headings: a repeated one gets -1, -2 and so on."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    counts = Counter(re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-") for heading in headings)
    return {f"{name}-{repeat}" if repeat else name for name, count in counts.items() for repeat in range(count)}


def relative_links(page):
    """Each link as written, with its file and its anchor."""
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", prose(page)):
        path, _, anchor = link.partition("#")
        yield link, (page.parent / path).resolve() if path else page, anchor


def dead_links(page):
    return [
        link
        for link, file, anchor in relative_links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]


@pytest.mark.parametrize("file", PAGES)
def test_generated_pages_are_current(file):
    assert (DOCS / file).read_text(encoding="utf-8") == PAGES[file](), "Run `make docs`."


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_every_relative_link_and_anchor_resolves(page):
    assert dead_links(page) == []


def test_a_missing_file_or_heading_is_a_dead_link(tmp_path):
    (tmp_path / "other.md").write_text("# Trying them: `doctor`\n## Limits\n## Limits\n```\n# A comment\n```\n")
    live = ["other.md", "other.md#trying-them-doctor", "other.md#limits-1", "#own", "https://example.org/a#b"]
    dead = ["gone.md", "other.md#limits-2", "other.md#a-comment", "other.md#own", "#limits"]
    page = tmp_path / "page.md"
    page.write_text("# Own\n" + " ".join(f"[text]({link})" for link in live + dead))

    assert dead_links(page) == dead


def test_every_page_is_linked_from_another():
    linked = {file for page in MANUAL for _, file, _ in relative_links(page) if file != page}

    assert set(DOCS.glob("*.md")) - linked == set()


def test_every_page_that_a_message_names_exists():
    files = [file for folder in ("cf_*", "sql") for file in ROOT.glob(f"{folder}/**/*")]
    sources = [file.read_text("utf-8") for file in files if file.suffix in (".py", ".sql", ".toml")]
    named = {page for source in sources for page in re.findall(r"docs/[\w-]+\.md", source)}

    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []
