"""Writes the two reference pages from the code: `make docs`."""

import inspect
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from cf_assets.checks import ranges_for
from cf_assets.checks.ranges import Ranges
from cf_assets.definitions import defs
from cf_assets.runtime.tables import SPECS
from cf_assets.runtime.workspace import SUBJECTS
from cf_resources.settings import Settings
from cf_resources.settings.live import LiveSettings
from cf_resources.storage.warehouse import OWN_TABLES
from cf_resources.tables.schema import TableSpec

DOCS = Path(__file__).parent
_NOTICE = "<!-- Written by `make docs` from the code. Edit it there. -->"

_SETTINGS = """# Settings

They live in the home's `cashflow.toml`, where `a.b` is the key `b` under `[a]`. An unknown key or a wrong value is an
error. Secrets come only from the environment.

| Key | Default | Meaning |
|---|---|---|"""
_WAREHOUSE = """# Warehouse tables

[The home](home.md) says how to open the warehouse, and [Queries](queries.md) has examples. Key columns are in bold.
Tables are listed by subject, as in `catalog`. The columns of working tables are described in `duckdb_columns()`.

A column's range is in italics. A value outside it stops the run, and one outside its usual range gives a warning, as
[Checks](checks.md#ranges) explains."""


def settings_page() -> str:
    return "\n".join([_NOTICE, _SETTINGS, *_setting_rows(Settings()), ""])


def warehouse_page() -> str:
    results, working = defaultdict(list), defaultdict(list)
    for node in sorted(defs.resolve_asset_graph().asset_nodes, key=lambda node: node.key):
        spec = SPECS.get(node.key.to_user_string())
        if spec and spec.published and not spec.published_in:
            (results if SUBJECTS[spec.name].is_result else working)[node.group_name].append(spec)
    lines = [_NOTICE, _WAREHOUSE]
    for subject in sorted({*results, *working}):
        lines += ["", f"## {subject}", *_described(results[subject])]
        if working[subject]:
            lines += ["", "Working tables:", "", *(f"- `{spec.name}`: {spec.description}" for spec in working[subject])]
    return "\n".join([*lines, "", "## publish", *_described(list(OWN_TABLES)), ""])


def _described(specs: list[TableSpec]) -> Iterator[str]:
    for spec in specs:
        yield from ("", f"<details><summary><code>{spec.name}</code>: {spec.description}</summary>", "")
        ranges = ranges_for(spec) or Ranges()
        for column in spec.columns:
            name = f"**`{column.name}`**" if column.name in spec.key else f"`{column.name}`"
            stated = f", *{ranges.by_column[column.name]}*" if column.name in ranges.by_column else ""
            yield f"- {name} {column.type.lower()}{stated}: {column.description}"
        for how_often, rules in (("Always", ranges.always), ("Usually", ranges.usually)):
            yield from ("", f"{how_often}: {'; '.join(f'`{rule}`' for rule in rules)}.") if rules else ()
        yield from ("", "</details>")


def _setting_rows(section: BaseModel, prefix: str = "") -> Iterator[str]:
    fields = type(section).model_fields
    for name in sorted(fields, key=lambda name: _rank(section, name)):
        default, field = getattr(section, name), fields[name]
        if isinstance(default, BaseModel):
            yield from _setting_rows(default, f"{prefix}{name}.")
            continue
        meaning = field.description or _comment_on(type(section), name)
        if get_origin(field.annotation) is Literal:
            meaning += f" One of {', '.join(f'`{choice}`' for choice in get_args(field.annotation))}."
        shown = "" if default is None else f"`{json.dumps(to_jsonable_python(default), separators=(', ', ' = '))}`"
        yield f"| `{prefix}{name}` | {shown} | {meaning} |"


def _rank(section: BaseModel, name: str) -> tuple[bool, bool, bool]:
    """Plain keys, the core's tables, the further models', then the live sources'."""
    value = getattr(section, name)
    is_table = isinstance(value, BaseModel)
    return is_table, isinstance(value, LiveSettings), is_table and type(value).__module__ != Settings.__module__


def _comment_on(section: type, name: str) -> str:
    """The comment above a setting, in its own class or one that it extends."""
    for owner in (each for each in section.__mro__ if each.__module__.startswith("cf_")):
        if found := re.search(rf"((?:^ +# .*\n)+) +{name}:", inspect.getsource(owner), re.MULTILINE):
            return " ".join(line.strip("# ") for line in found[1].splitlines())
    raise ValueError(f"Put a comment above the setting {section.__name__}.{name}.")


PAGES = {"settings.md": settings_page, "warehouse.md": warehouse_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        (DOCS / file).write_text(page(), encoding="utf-8")
