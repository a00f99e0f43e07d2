"""The view that the report opens on: a few cards, each with a link to its detail."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from cf_assets.readings import lacking_inputs
from cf_assets.report import watch
from cf_assets.report.blocks import Block, Notice, Text
from cf_assets.report.built import have_rows, is_built
from cf_assets.report.morning import changes, data, reading
from cf_assets.report.pending import NotReady, if_ready, pending
from cf_resources.storage.database import Connection

# Anchor, title, the table that it shows, what builds it, and where its detail is.
_CARDS: Sequence[tuple[str, str, str, Callable[[Connection], Iterable[Block]], str]] = (
    ("headline", "The headline", "headline", reading.headline, "latest-reading"),
    ("outlook", "The outlook", "dividend_outlook", reading.outlook, "dividend-outlook"),
    ("changes", "Since the last run", "headline", changes.since_last_run, "latest-reading/firms-that-moved-it"),
    ("watch", "Watch list", "cut_risk", watch.card, "which-payers-may-cut"),
    ("industries", "Industries", "headline", reading.industries, "latest-reading/industries"),
    ("actions", "Raises against cuts", "dividend_actions", reading.actions, "dividend-outlook/raises-against-cuts"),
    ("doubts", "Doubtful rows", "review_queue", data.doubts, "to-review"),
    ("freshness", "Freshness", "source_freshness", data.freshness, "data/checks"),
)
_BESIDE = {"dividend_actions": ["indicated_dividends_daily"]}


@dataclass(frozen=True)
class Card:
    anchor: str
    title: str
    blocks: Sequence[Block]
    detail: str


def cards(warehouse: Connection) -> list[Card]:
    to_come = pending(warehouse)
    found: list[Card] = []
    for anchor, title, table, build, detail in _CARDS:
        try:
            with if_ready(warehouse):
                blocks = list(build(warehouse))
        except NotReady as lack:
            blocks = [Notice(str(lack))]
        # By table, not by subject: the headline is published while the rest of its subject is being fitted.
        if to_come.tables & {table, *_BESIDE.get(table, ())}:
            has_earlier = have_rows(warehouse, table)
            blocks = [
                Notice("Still to come." + " These figures are an earlier run's." * has_earlier),
                *(blocks if has_earlier else ()),
            ]
        # The headline's card says what the files lack, for all that lack it.
        if not blocks and found and lacking_inputs(warehouse) and not is_built(warehouse, table):
            continue
        found.append(Card(f"morning/{anchor}", title, blocks or [_absent(warehouse, table)], detail))
    return found


def _absent(warehouse: Connection, table: str) -> Text:
    why = warehouse.execute("SELECT skipped FROM lineage WHERE asset = ?", [table]).fetchall()
    if not why:
        return Text("This has not been built. `cashflow run` builds it.")
    return Text(why[0][0] or "There is nothing to show for the day of this run.")
