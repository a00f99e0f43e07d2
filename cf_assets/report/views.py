"""The views that the sections are shared out among, and their anchors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from cf_assets.report import words
from cf_assets.report.blocks import Block, Notice, Section, Subview
from cf_assets.report.papers import PAPERS, verdicts
from cf_assets.report.pending import NotReady, if_ready, pending, still_to_come
from cf_assets.subjects import subject_modules
from cf_resources.storage.database import Connection

_OWN, _BASKETS = "own", "baskets"
# Most homes have neither, so neither is promised, or shown empty.
_OPTIONAL = {_OWN, _BASKETS}
# By anchor: the name in the menu, and the title.
_VIEWS = {
    "reading": ("Headline", "The headline in detail"),
    "outlook": ("Outlook", "The outlook in detail"),
    _BASKETS: ("Baskets", "Your baskets"),
    **{anchor: (paper.NAME, paper.TITLE) for anchor, paper in PAPERS.items()},
    "sources": ("Data", "The data behind the numbers"),
    _OWN: ("Your tables", "Your own tables"),
}


@dataclass(frozen=True)
class PlacedSection:
    number: int | None  # of its anchor #section-N
    section: Section
    prefix: str = ""  # of its anchor, where several views have sections of one title

    @property
    def anchor(self) -> str:
        return self.prefix + words.slug(self.section.title)

    @property
    def blocks(self) -> Iterator[tuple[str | None, Block]]:
        """Each with its anchor, if it is the section's first of its title."""
        taken = set()
        for block in self.section.blocks:
            name = words.slug(getattr(block, "title", ""))
            yield (f"{self.anchor}/{name}" if name and name not in taken else None), block
            taken.add(name)


@dataclass(frozen=True)
class View:
    anchor: str
    name: str
    title: str
    opening: Sequence[Block]
    sections: Sequence[PlacedSection]
    parent: str | None = None  # the view whose entry in the menu leads to it

    @property
    def is_paper(self) -> bool:
        return self.anchor in PAPERS

    @property
    def anchors(self) -> Iterator[str]:
        yield self.anchor
        for section in self.sections:
            yield section.anchor
            yield from (anchor for anchor, _ in section.blocks if anchor)


def views(warehouse: Connection) -> list[View]:
    """All but the morning's and the firms'."""
    placed: dict[str, list[PlacedSection]] = {anchor: [] for anchor in _VIEWS}
    awaited: dict[str, set[str]] = {anchor: set() for anchor in _VIEWS}
    lacks: dict[str, list[str]] = {anchor: [] for anchor in _VIEWS}
    subviews: dict[str, list[Subview]] = {anchor: [] for anchor in _VIEWS}
    to_come, numbers = pending(warehouse), count(1)
    for module in sorted((m for m in subject_modules("report") if hasattr(m, "build")), key=lambda m: m.ORDER):
        anchor, subject = getattr(module, "VIEW", _OWN), module.__name__.split(".")[2]
        try:
            with if_ready(warehouse):
                section = module.build(warehouse)
                subviews[anchor] += module.subviews(warehouse) if hasattr(module, "subviews") else []
        except NotReady as lack:
            section = None
            lacks[anchor].append(f"{words.sentence(words.subjects([subject]))}: a part is not shown. {lack}")
        if section:
            # Links count the sections by ORDER, so one that is added between them takes no number.
            number = next(numbers) if getattr(module, "IS_NUMBERED", True) else None
            placed[anchor].append(PlacedSection(number, section))
        if subject in to_come.subjects and (section or anchor not in _OPTIONAL):
            awaited[anchor].add(subject)
    found = []
    for anchor, (name, title) in _VIEWS.items():
        opening: list[Block] = []
        if subjects := awaited[anchor]:
            opening.append(Notice(still_to_come(words.subjects(subjects), bool(subjects & to_come.outdated_subjects))))
        if anchor in PAPERS:
            opening += verdicts(warehouse, PAPERS[anchor])
        opening += map(Notice, dict.fromkeys(lacks[anchor]))
        if not (opening or placed[anchor]):
            if anchor in _OPTIONAL:
                continue
            opening.append(Notice("Nothing has been built for this view. The Data view lists what the inputs lack."))
        found.append(View(anchor, name, title, opening, placed[anchor]))
        found += [_placed(subview, anchor) for subview in subviews[anchor]]
    return found


def _placed(subview: Subview, parent: str) -> View:
    sections = [PlacedSection(None, section, f"{subview.anchor}/") for section in subview.sections]
    return View(subview.anchor, subview.name, subview.name, subview.opening, sections, parent)
