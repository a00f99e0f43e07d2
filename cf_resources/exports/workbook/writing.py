"""Puts a basket's sheets together."""

from datetime import date
from pathlib import Path

from cf_resources.exports.cells import new_book
from cf_resources.exports.workbook import listings
from cf_resources.exports.workbook.basket import PublishedBasket
from cf_resources.exports.workbook.layout import write_listing
from cf_resources.exports.workbook.notes import write_notes
from cf_resources.exports.workbook.summary import write_summary


def write_workbook(basket: PublishedBasket, file: Path, today: date) -> list[str]:
    """Return the names of its sheets. One with nothing to show is left out."""
    months = listings.income_by_month(basket)
    possible = (
        listings.holdings(basket),
        listings.calendar(basket),
        months,
        listings.income_by_year(basket),
        listings.index_points(basket),
        listings.futures_points(basket),
        listings.groups(basket),
        listings.what_ifs(basket),
    )
    shown = [listing for listing in possible if listing.rows]
    with new_book(file, f"{basket.name}: dividend outlook") as book:
        write_summary(book, basket, months, today)
        for listing in shown:
            write_listing(book, basket, listing)
        write_notes(book, basket, [listing.title for listing in shown])
    return list(book.workbook.sheetnames)
