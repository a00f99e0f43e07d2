"""Great Expectations' Data Docs in the home: each table's latest validation, its page, and an index of them.

Nothing here is needed to publish. A file that is missing, cut short or damaged is written again.
"""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from cf_assets.checks.engine import great_expectations
from cf_resources.bundled import digest
from cf_resources.storage.home import Home
from cf_resources.storage.store import CheckOutcome

_SIMULATED = "<p class='alert'>These checks are of simulated data, from the demo market.</p>"
# Great Expectations' own frame loads scripts and styles from five other hosts. This one may load nothing.
_FRAME = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}: Great Expectations Data Docs</title><style>
body {{ font: 15px/1.45 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; color: #222 }}
table {{ border-collapse: collapse; width: 100%; margin: .6rem 0 }} h2 {{ margin: 2rem 0 .3rem; font-size: 1.15rem }}
td, th {{ border-bottom: 1px solid #ddd; padding: .3rem .6rem; text-align: left; vertical-align: top }}
.badge {{ background: #eee; border-radius: 3px; padding: 0 .3em }} .alert {{ background: #fff3cd; padding: .6rem }}
.text-success, .Passed {{ color: #17692f }} .text-danger, .Failed {{ color: #b3261e }} .Warning {{ color: #8a5a00 }}
.fa-check-circle::before {{ content: "✓" }} .fa-times::before, .fa-exclamation-triangle::before {{ content: "✗" }}
i {{ font-style: normal }} .rows {{ overflow-x: auto; font-size: .9em }}
</style></head><body><h1>{title}</h1>
{body}
</body></html>
"""


def save_validation(
    home: Home, table: str, stamp: str, rows: int, judged: Sequence[tuple[CheckOutcome, list[dict[str, Any]]]]
) -> None:
    """`stamp` stands for the rows, the checks and their outcomes."""
    checks = [{**asdict(outcome), "results": results} for outcome, results in judged]
    content = {"stamp": stamp, "rows": rows, "judged_at": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC", "checks": checks}
    with suppress(OSError):  # `write_data_docs` reports it
        _write(_validation_file(home, table), json.dumps({"checksum": _checksum(content), **content}))


def saved_stamp(home: Home, table: str) -> str | None:
    return _validation(home, table).get("stamp")


def write_data_docs(home: Home, has_rows: Mapping[str, bool], simulated: bool) -> None:
    """Bring these tables' pages up to date, drop those of skipped tables, and list every page in the index."""
    for table, is_built in has_rows.items():
        page = home.data_docs.with_name(f"{table}.html")
        if not is_built:
            page.unlink(missing_ok=True)
            _validation_file(home, table).unlink(missing_ok=True)
        elif validation := _validation(home, table):
            # Last in the file, so that one cut short does not pass for whole.
            mark = f"<!-- {validation['checksum']} {'simulated' if simulated else 'real'} -->"
            if not _text(page).endswith(mark):
                _write(page, _table_page(table, validation, simulated) + mark)
    if (index := _index_page(home)) != _text(home.data_docs):
        _write(home.data_docs, index)


def _table_page(table: str, validation: Mapping[str, Any], simulated: bool) -> str:
    body = [
        _SIMULATED if simulated else "",
        f"<p><a href='index.html'>All tables</a>. Great Expectations {great_expectations().__version__} judged "
        f"{validation['rows']:,} rows at {validation['judged_at']}.</p>",
    ]
    for check in validation["checks"]:
        body += [f"<h2>{check['name']}: {_status([check])}</h2>", f"<p>{escape(check['description'])}</p>"]
        body += [f"<p><b>{escape(check['detail'])}</b></p>"] if check["detail"] else []
        body += [_rendered(check["results"])] if check["results"] else []
        if lines := list(csv.reader(io.StringIO(check["offending_rows"]))):
            header, *rows = ([escape(cell) for cell in line] for line in lines)
            body += ["<p>The first rows at fault:</p>", f"<div class='rows'>{_grid(header, rows)}</div>"]
    return _FRAME.format(title=table, body="\n".join(body))


def _index_page(home: Home) -> str:
    rows = []
    for page in sorted(home.data_docs.parent.glob("*.html")):
        if validation := _validation(home, page.stem):
            checks, name = validation["checks"], escape(page.stem)
            failed = ", ".join(check["name"] for check in checks if not check["passed"])
            data = "simulated" if _text(page).endswith("simulated -->") else "real"
            link, count = f"<a href='{name}.html'>{name}</a>", f"{validation['rows']:,}"
            rows.append([link, _status(checks), failed, count, data, validation["judged_at"]])
    header = ["Table", "Status", "Checks not met", "Rows", "Data", "Last judged"]
    about = "<p>Great Expectations judges each of these tables whenever its rows change.</p>"
    return _FRAME.format(title="Checks on the sources", body=about + _grid(header, rows))


def _rendered(results: Sequence[Mapping[str, Any]]) -> str:
    """Great Expectations' table of expectations, with the status and the observed value of each."""
    view = _view()
    from great_expectations.core.expectation_validation_result import ExpectationValidationResultSchema
    from great_expectations.render.renderer.content_block import ValidationResultsTableContentBlockRenderer

    loaded = ExpectationValidationResultSchema().load([_as_text(result) for result in results], many=True)
    block = ValidationResultsTableContentBlockRenderer.render(loaded, include_column_name=True)
    return str(view.render({"content_block": block.to_json_dict()}))


def _as_text(result: Mapping[str, Any]) -> dict[str, Any]:
    """Great Expectations writes the values that it saw into the page unescaped. The rows at fault show them instead."""
    found = {name: value for name, value in result["result"].items() if not name.startswith("partial_")}
    if isinstance(found.get("observed_value"), str | list | dict):
        found["observed_value"] = escape(str(found["observed_value"]))
    return {**result, "result": found}


@cache
def _view() -> Any:
    great_expectations()
    from great_expectations.render.view import DefaultJinjaComponentView

    view = DefaultJinjaComponentView()
    view.env.auto_reload = False
    return view


def _status(checks: Sequence[Mapping[str, Any]]) -> str:
    blocks = [check["blocking"] for check in checks if not check["passed"]]
    word = "Failed" if any(blocks) else "Warning" if blocks else "Passed"
    return f"<span class='{word}'>{word}</span>"


def _grid(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [f"<th>{'</th><th>'.join(header)}</th>", *(f"<td>{'</td><td>'.join(row)}</td>" for row in rows)]
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>"


def _validation_file(home: Home, table: str) -> Path:
    return home.data_docs.parent / "validations" / f"{table}.json"


def _validation(home: Home, table: str) -> dict[str, Any]:
    """Empty unless the file is whole."""
    with suppress(ValueError):
        stored = json.loads(_text(_validation_file(home, table)))
        if isinstance(stored, dict) and stored.get("checksum") == _checksum(stored):
            return stored
    return {}


def _checksum(content: Mapping[str, Any]) -> str:
    return digest([json.dumps({name: value for name, value in content.items() if name != "checksum"})])


def _text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8")
    except (OSError, ValueError):
        return ""


def _write(file: Path, content: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(content, encoding="utf-8")
