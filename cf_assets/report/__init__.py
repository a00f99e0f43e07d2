"""The report: one HTML file that works offline, drawn from the published warehouse.

A section is a module of a subject's `report`, with an `ORDER` and a `build(warehouse)` that returns a Section, or None.
"""

from pathlib import Path

from cf_assets.readings import cautions
from cf_assets.subjects import subject_modules
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import Home


def write_report(home: Home) -> None:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined
    from plotly.offline import get_plotlyjs

    modules = sorted((m for m in subject_modules("report") if hasattr(m, "build")), key=lambda module: module.ORDER)
    with open_warehouse(home) as warehouse:
        about = warehouse.sql("FROM about").df().iloc[0]
        sections = [section for module in modules if (section := module.build(warehouse))]
        warnings = cautions(warehouse)
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = templates.get_template("page.html")
    write_atomically(home.report, page.render(about=about, sections=sections, cautions=warnings, plotly=get_plotlyjs()))
