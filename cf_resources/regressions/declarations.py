"""The built-in tables and variables, and a check of the user's against the warehouse's columns."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cache

from cf_resources.errors import SettingsError
from cf_resources.settings.regressions import Declaration, Origin, Variable, declared
from cf_resources.tables.schema import TableSpec

_NUMBERS = ("DOUBLE", "INTEGER", "BIGINT", "BOOLEAN")
_MATCHED_BY = {"VARCHAR": (str,), "BOOLEAN": (bool,), "INTEGER": (int,), "BIGINT": (int,), "DOUBLE": (int, float)}


@cache
def built_in_variables() -> dict[str, Variable]:
    return {name: Variable.model_validate(given) for name, given in declared("variables").items()}


@cache
def paper_tables() -> dict[str, Declaration]:
    return {name: Declaration.model_validate(given) for name, given in declared("papers").items()}


def variables_of(declaration: Declaration) -> dict[str, Variable]:
    """Those that the table uses. Its own hide built-in ones of the same name."""
    known = built_in_variables() | declaration.variables
    return {name: known[name] for given in declaration.specifications for name, _ in given.terms}


def require_columns(table_id: str, declaration: Declaration, warehouse: Iterable[TableSpec]) -> None:
    """Raise if one of the table's own variables names what no warehouse could hold."""
    types: dict[str, dict[str, str]] = {}
    for spec in warehouse:
        types.setdefault(spec.published_in or spec.name, {}).update({c.name: c.type for c in spec.columns})
    for name, variable in declaration.variables.items():
        for origin in filter(None, (variable, variable.realtime)):
            if mistake := _mistake(origin, types):
                raise SettingsError(f"cashflow.toml, `regressions.tables.{table_id}.variables.{name}`: {mistake}")


def _mistake(origin: Origin, types: Mapping[str, Mapping[str, str]]) -> str | None:
    if origin.table not in types:
        nearest = ", ".join(get_close_matches(origin.table, types, cutoff=0))
        return f"no regression can read a table {origin.table!r}. The nearest names are {nearest}."
    columns = types[origin.table]
    for column in (origin.column, origin.date_column, *origin.where):
        if column not in columns:
            return f"{origin.table} has no column {column!r}. It has {', '.join(columns)}."
    if columns[origin.column] not in _NUMBERS:
        return f"{origin.column!r} holds no numbers. Choose another `column`."
    if columns[origin.date_column] != "DATE":
        return f"{origin.date_column!r} holds no dates. Choose another `date_column`."
    for column, value in origin.where.items():
        if type(value) not in _MATCHED_BY.get(columns[column], ()):
            return f"`where` compares {column}, a {columns[column]}, with {value!r}. Give a value of its type."
    return None
