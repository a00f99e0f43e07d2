"""Alpha Vantage's JSON history of one symbol's dividends."""

import re
from functools import partial

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.layout import DocumentLayout
from cf_resources.readers.layouts.shared.dividend_rows import announcements
from cf_resources.readers.layouts.shared.json_records import has_key, load_reply, record_cells, reply_announcements
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import ANNOUNCEMENTS

_REFUSAL = re.compile(r'\s*\{\s*"(Information|Note|Error Message)"\s*:')
_NO_ROWS = re.compile(r'"data"\s*:\s*\[\s*\]')


def _is_reply(document: Document) -> bool:
    # pandas' table has a schema beside its data.
    if has_key(document, "symbol") and has_key(document, "data") and not has_key(document, "schema"):
        return has_key(document, "ex_dividend_date") or bool(_NO_ROWS.search(document.head))
    return document.format == "json" and bool(_REFUSAL.match(document.head))


def _read(document: Document) -> dict[str, pd.DataFrame]:
    reply = load_reply(document)
    if not reply.get("symbol"):
        # Its words are not shown, since they can hold the key.
        raise InputError(
            f"{document.path} names no symbol: it is a feed's note of a used-up quota or a wrong request, "
            "not data. Download it again, or remove it."
        )
    cells = record_cells(document, reply.get("data"), ("ex_dividend_date", "declaration_date", "amount"))
    return reply_announcements(cells, partial(_announcements, symbol=str(reply["symbol"]).strip().upper()))


def _announcements(cells: Cells, symbol: str) -> pd.DataFrame:
    return announcements(cells, tickers=pd.Series(symbol, cells.rows, "str"))


LAYOUTS = [DocumentLayout("alpha_vantage", (ANNOUNCEMENTS,), _is_reply, _read)]
