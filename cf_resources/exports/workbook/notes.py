"""The workbook's last sheet: the method and the limits of what the other sheets show."""

from collections.abc import Collection

from cf_resources.bundled import package_version
from cf_resources.exports.cells import Book
from cf_resources.exports.workbook.basket import PublishedBasket
from cf_resources.exports.workbook.layout import INK, new_sheet, row_height

_WIDTHS = (20, 80)
# The sheet that it explains, its heading, and the note.
_NOTES = (
    (
        "Calendar",
        "Forecasts",
        "A declared dividend counts at its amount. Later ones follow each firm's own timing, and its chances of a "
        "raise, a cut or a stop, which are learned from past dividends and from prices where there are any. "
        "Earnings, debt and news are not used.",
    ),
    (
        "Income by month",
        "Income",
        "Amounts are in dollars, before any tax or fee. They suppose that today's holdings are kept, and that nothing "
        "is reinvested. Past income is what the same holdings would have received, not what an account did. Interest "
        "on cash and bonds is left out.",
    ),
    (
        "Income by month",
        "Ranges",
        "The outcome should fall between Low and High nine times in ten. The ranges allow for firms cutting together, "
        "but a crisis can lie outside them. Those of months do not add up to that of a year.",
    ),
    (
        "Calendar",
        "Extras",
        "A recurring extra is a special dividend that a firm has paid at the same season in earlier years. It is less "
        "sure than a regular one. A one-off special counts only once it is declared.",
    ),
    (
        "Holdings",
        "Coverage",
        "A holding is covered if its dividends are known and forecast. An unknown one may well pay: the data does not "
        "say. Shares allow for splits since the list's date; values and weights are those of that date.",
    ),
    (
        "Holdings",
        "Chance of a cut",
        "An ordinary large payer's is 1% to 3%. Most firms with a high chance do not cut, and about half of all cuts "
        "come from firms outside the riskiest tenth.",
    ),
    (
        "Index points",
        "Index points",
        "A payment's points are its cash, times the index's level, over the holdings' value on the list's date. Later "
        "changes to the index are not allowed for. Unknown holdings add nothing, so the points fall short of the "
        "index's own; the scaled figure supposes that they yield as the rest do.",
    ),
    (
        "Groups",
        "Groups",
        "Persistent growth is the lasting part of the growth in announced dividends, with suspensions counted. Only US "
        "common stocks are counted in it: REITs, funds and foreign firms are not.",
    ),
)
_EX_DATED = "The data has few declaration dates, so a raise or a cut shows only from its ex-date, some weeks late."


def write_notes(book: Book, basket: PublishedBasket, sheets: Collection[str]) -> None:
    sheet = new_sheet(book, basket, "Notes", f"{basket.name}: Method and limits")
    notes = [(heading, note) for explained, heading, note in _NOTES if explained in sheets]
    if basket.rows("FROM sample_rules WHERE dated_by = 'ex_date'", "sample_rules"):
        notes.append(("Dates", _EX_DATED))
    notes.append(("Source", f"Made by cashflow {package_version()}. These are estimates, not advice or a promise."))
    styles = book.style(bold=True, font_color=INK, valign="top"), book.style(text_wrap=True, valign="top")
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)
    for row, note in enumerate(notes, 2):
        sheet.set_row(row, row_height(note, _WIDTHS) + 4)
        for column, text in enumerate(note):
            book.put(sheet, row, column, text, styles[column])
