"""Which firms moved the market's dividends in the last twelve months, and how."""

from cf_assets.report.blocks import Section
from cf_assets.report.moves import who_moved_blocks
from cf_resources.storage.database import Connection

ORDER = 15
VIEW = "reading"
IS_NUMBERED = False


def build(warehouse: Connection) -> Section | None:
    blocks = list(who_moved_blocks(warehouse, "market"))
    return Section("Who moved it", blocks) if blocks else None
