"""The workbook's first sheet: the year's income, how much of the basket it covers, and a chart."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from cf_resources.exports.cells import Book
from cf_resources.exports.workbook.basket import PublishedBasket
from cf_resources.exports.workbook.layout import (
    CENTS,
    CHANGE,
    COUNT,
    DAY,
    DOLLARS,
    GREY,
    HEADINGS_ROW,
    INK,
    PERCENT,
    POINTS,
    RED,
    Listing,
    fitting_format,
    in_words,
    new_sheet,
    write_paragraph,
)
from cf_resources.plurals import counted

_WIDTHS = (52, 19, 19)
_MONTHS_CHARTED = 13  # the first has begun
_SERIES = {"received": "#B8BEC6", "regular": INK, "extras": "#E0A030"}
_LARGE_UNKNOWN = 0.01
_NEWEST = "FROM source_freshness WHERE source = 'all' AND table_name = 'raw_announcements'"
_YEARS_OF_POINTS = """
    FROM index_points WHERE basket = $basket AND length(period) = 4 AND last_day >= date ORDER BY period"""
# A label, then each figure with its format. The first line of a block is its headings.
_Line = tuple[str, *tuple[tuple[Any, str], ...]]


def write_summary(book: Book, basket: PublishedBasket, months: Listing, today: date) -> None:
    sheet = new_sheet(book, basket, "Summary", f"{basket.name}: Dividend outlook")
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)
    dated = f"As of {in_words(basket.day)}. " if basket.day else ""
    write_paragraph(book, sheet, 1, _WIDTHS, f"{dated}Prepared on {in_words(today)}.", font_color=GREY)
    row = 2
    for caution in _cautions(basket, today):
        write_paragraph(book, sheet, row, _WIDTHS, caution, font_color=RED)
        row += 1
    for headings, lines in filter(None, (_income(basket), _points(basket), _coverage(basket), _the_list(basket))):
        row += 1
        for column, heading in enumerate([*headings, None, None][: len(_WIDTHS)]):
            look = book.style(bold=True, font_color="white", bg_color=INK, align="right" if column else "left")
            book.put(sheet, row, column, heading, look)
        for label, *figures in lines:
            row += 1
            book.put(sheet, row, 0, label)
            for column, (figure, number_format) in enumerate(figures, 1):
                book.put(sheet, row, column, figure, book.style(num_format=number_format))
        row += 1
    if any(month["total"] for month in months.rows):
        sheet.insert_chart(row + 1, 0, _chart(book, months), {"description": "Income by month"})
    sheet.fit_to_pages(1, 1)


def _cautions(basket: PublishedBasket, today: date) -> Iterator[str]:
    if basket.is_simulated:
        yield "Every firm and figure in this workbook is simulated."
    for newest in () if basket.is_simulated else basket.rows(_NEWEST, "source_freshness"):
        if (age := (today - newest["last_date"]).days) > newest["allowed_days"]:
            yield (
                f"Out of date: the data ends on {in_words(newest['last_date'])}, {counted(age, 'day')} before this "
                "was prepared. Nothing announced since is allowed for."
            )
    if (unknown := basket.coverage.get("unknown_share") or 0) >= _LARGE_UNKNOWN:
        share = f"{unknown:.1%} of the basket, by {basket.coverage['weighed_by']},"
        yield f"The dividends of {share} are unknown, and are missing from these figures."
    if basket.coverage.get("is_notional"):
        yield "The list gives weights alone, so its income is that of $1,000,000 held on the list's date."
    if basket.coverage and not basket.row_in("basket_year"):
        yield "No income is given: the list has no quantities or weights, or none of its holdings is covered."


_Block = tuple[Sequence[str], Sequence[_Line]] | None


def _income(basket: PublishedBasket) -> _Block:
    if not (year := basket.row_in("basket_year")):
        return None
    money, last = fitting_format(CENTS, [year["expected"]]), year["last_year"]

    def beside_last_year(label: str, name: str) -> _Line:
        return label, (year[name], money), (year[name] / last - 1 if last and last > 0 else None, CHANGE)

    return ("Income", "Dollars", "Against last year"), [
        beside_last_year("Expected in the next twelve months", "expected"),
        beside_last_year("    Low end of its 90% range", "p05"),
        beside_last_year("    High end of its 90% range", "p95"),
        ("    Of which already declared", (year["declared"], money)),
        ("    Of which extras and specials", (year["extras"], money)),
        ("The same holdings in the last twelve months", (last, money)),
    ]


def _points(basket: PublishedBasket) -> _Block:
    years = basket.rows(_YEARS_OF_POINTS, "index_points")
    lines = [(year["period"], (year["expected"], POINTS), (year["scaled"], POINTS)) for year in years]
    return (("Index points", "Known payers", "Scaled to all"), lines) if lines else None


def _coverage(basket: PublishedBasket) -> _Block:
    if not (coverage := basket.coverage):
        return None
    labels = {"covered": "Covered by the forecast", "pays_nothing": "Pays no dividend", "unknown": "Unknown"}
    return ("Coverage", "Holdings", f"Share by {coverage['weighed_by']}"), [
        (label, (coverage[f"n_{status}"], COUNT), (coverage[f"{status}_share"], PERCENT))
        for status, label in labels.items()
    ]


def _the_list(basket: PublishedBasket) -> _Block:
    listed = basket.row_in("baskets")
    groups = basket.rows("FROM basket_scopes WHERE basket = $basket AND group_name NOT NULL", "basket_scopes")
    lines = [
        ("Date", (listed["list_date"] if basket.coverage else None, DAY)),
        ("Value on that date", (basket.coverage.get("market_value"), DOLLARS)),
        ("Level of the index on that date", (listed["index_level"], "#,##0.00")),
        ("Groups", (len(groups) or None, COUNT)),
    ]
    given = [line for line in lines if line[1][0] is not None]
    return (("The list",), given) if given else None


def _chart(book: Book, months: Listing) -> Any:
    chart, shown = book.workbook.add_chart({"type": "column", "subtype": "stacked"}), months.rows[:_MONTHS_CHARTED]

    def cells(column: int) -> list[Any]:
        return [months.title, HEADINGS_ROW + 1, column, HEADINGS_ROW + len(shown), column]

    for column, field in enumerate(months.fields):
        if field.name in _SERIES and any(month[field.name] for month in shown):
            fill = {"color": _SERIES[field.name]}
            chart.add_series(
                {"name": field.heading, "categories": cells(0), "values": cells(column), "fill": fill, "gap": 50}
            )
    chart.set_title({"name": "Income by month", "name_font": {"size": 12, "color": INK}})
    chart.set_x_axis({"text_axis": True, "num_format": "mmm yy", "num_font": {"size": 8}, "label_position": "low"})
    gridlines = {"visible": True, "line": {"color": "#E4E4E4"}}
    chart.set_y_axis({"num_format": "$#,##0", "major_gridlines": gridlines, "line": {"none": True}})
    chart.set_legend({"position": "bottom"})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 7 * sum(_WIDTHS), "height": 300})
    return chart
