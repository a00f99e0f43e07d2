"""Puts the views, the firms' data, the styles and the scripts into one page."""

from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from cf_assets.readings import cautions, dating_notes
from cf_assets.report import pulls, words
from cf_assets.report.built import remembering
from cf_assets.report.charts import SCOPES
from cf_assets.report.firms import firm_data, no_pulls
from cf_assets.report.morning import cards
from cf_assets.report.morning.data import staleness
from cf_assets.report.views import views
from cf_resources.storage.database import Connection
from cf_resources.tickers import REWRITES

_HERE = Path(__file__).parent


@remembering()
def render(warehouse: Connection) -> str:
    # Or a Python variable would stand in for a missing table of its name.
    warehouse.execute("SET python_enable_replacements = false")
    # Its queries are many and small, so that further threads cost more than they save.
    warehouse.execute("SET threads = 1")
    templates = Environment(loader=FileSystemLoader(_HERE), autoescape=True, undefined=StrictUndefined)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.filters |= {"prose": words.prose, "slug": words.slug}
    shown, firms = views(warehouse), firm_data(warehouse)
    about = warehouse.sql("FROM about").df().iloc[0]
    label = " (simulated)" if about.simulated else ""
    return templates.get_template("page.html").render(
        about=about,
        label=label,
        cautions=[*staleness(warehouse), *dating_notes(warehouse), *cautions(warehouse)],
        cards=cards(warehouse),
        views=shown,
        # All that a link may lead to.
        anchors={anchor for view in shown for anchor in view.anchors} | {f"firm/{code}" for code in firms.codes},
        firms=firms,
        firm_words={
            "label": label,
            "pull": f"{pulls.SPLIT_MEANING} {pulls.MEANING}",
            "no_pulls": no_pulls(warehouse),
            "industries": {code: name for code, (name, _) in SCOPES.items()},
        },
        ticker_rewrites=REWRITES,
        inline=lambda name: (_HERE / name).read_text(encoding="utf-8"),
        plotly=_plotly_js(),
    )


def _plotly_js() -> str:
    """Found on disk, since drawing needs none of Plotly's Python."""
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
