"""The report: one HTML file that works offline, drawn from the published warehouse. See docs/report.md.

A section is a module of a subject's `report`, with an `ORDER`, the `VIEW` that shows it, and a `build(warehouse)` that
returns a Section, or None. What spans subjects is here: the morning view, the papers' verdicts and the firm search.
"""

from cf_resources.storage.database import open_warehouse
from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import Home


def write_report(home: Home) -> None:
    from cf_assets.report.page import render

    with open_warehouse(home) as warehouse:
        page = render(warehouse)
    write_atomically(home.report, page)
