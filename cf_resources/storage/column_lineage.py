"""Which input columns each column of a query is computed from, by resolving the names in DuckDB's parse of it.

A source is a column that the value's expression reads, also in a CASE condition, a FILTER, a window or the WHERE of an
EXISTS. One that only picks or groups the query's rows is not, so a constant and `count(*)` have no source.
A USING column comes from the side whose rows are all kept, and in an inner join from the left.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from cf_resources.storage.database import literal
from cf_resources.storage.sql import select

_Node: TypeAlias = dict[str, Any]
_Column: TypeAlias = tuple[str, "_Value"]
# Aggregates that return one row's first argument whole, so that a struct keeps its fields.
_PICKERS = {"any_value", "arg_max", "arg_min", "first", "last"}


def column_sources(query: str, inputs: Mapping[str, Sequence[str]]) -> dict[str, list[tuple[str, str]]]:
    """The sorted (table, column) pairs behind each output column. `inputs` has each table's columns, in order.

    A column that cannot be traced is left out, and all are if the query has a form that is not followed here.
    """
    tree = json.loads(select(f"SELECT json_serialize_sql({literal(query)})", {})[0][0].as_py())
    if tree["error"]:
        raise ValueError(f"{tree['error_message']} in:\n{query}")
    if len(tree["statements"]) != 1:
        raise ValueError(f"Expected one SELECT, not {len(tree['statements'])}, in:\n{query}")
    tables = {
        table.lower(): [(name, _Value(frozenset({(table, name)}))) for name in names] for table, names in inputs.items()
    }
    try:
        columns = _query(tree["statements"][0]["node"], tables, None)
    except _NotFollowed:
        return {}
    return {name: sorted(value.sources) for name, value in columns if name and value.is_traced}


class _NotFollowed(Exception):
    """A form whose columns cannot even be listed, which puts every later name and position in doubt."""


@dataclass(frozen=True)
class _Value:
    sources: frozenset[tuple[str, str]] = frozenset()
    is_traced: bool = True
    # Those of a struct, where they are known.
    fields: tuple[_Column, ...] = ()


_UNTRACED = _Value(is_traced=False)
_Tables: TypeAlias = Mapping[str, list[_Column]]


@dataclass(frozen=True)
class _Scope:
    """What a name can mean at one place in a query. Keys are in lower case."""

    starred: list[_Column] = field(default_factory=list)
    by_table: _Tables = field(default_factory=dict)
    # Names that win over a column's: USING columns and the parameters of a lambda.
    preferred: Mapping[str, _Value] = field(default_factory=dict)
    aliases: Mapping[str, _Value] = field(default_factory=dict)
    outer: "_Scope | None" = None

    def resolve(self, name: str, *rest: str) -> _Value:
        if rest and (found := _named(self.by_table.get(name.lower(), []), rest[0])):
            return _field(found[0], rest[1:])
        if name.lower() in self.preferred:
            return _field(self.preferred[name.lower()], rest)
        # A qualified name may belong to a table of an outer query, though a column here is called like that table.
        if (found := _named(self.starred, name)) and (not rest or found[0].fields):
            return _field(found[0], rest) if len(found) == 1 else _UNTRACED
        if not rest and (row := self.by_table.get(name.lower())):  # a table's name alone is its row, as a struct
            return replace(_merged(value for _, value in row), fields=tuple(row))
        if name.lower() in self.aliases and (not rest or self.aliases[name.lower()].fields):
            return _field(self.aliases[name.lower()], rest)
        return self.outer.resolve(name, *rest) if self.outer else _UNTRACED


def _named(columns: Iterable[_Column], name: str) -> list[_Value]:
    return [value for other, value in columns if other.lower() == name.lower()]


def _field(value: _Value, path: Iterable[str]) -> _Value:
    for name in path:
        value = next(iter(_named(value.fields, name)), _UNTRACED)
    return value


def _merged(values: Iterable[_Value]) -> _Value:
    parts = list(values)
    return _Value(frozenset().union(*(part.sources for part in parts)), all(part.is_traced for part in parts))


def _query(node: _Node, tables: _Tables, outer: _Scope | None) -> list[_Column]:
    for cte in node["cte_map"]["map"]:
        columns = _query(cte["value"]["query_node"], tables, outer)
        tables = {**tables, cte["key"].lower(): _renamed(columns, cte["value"]["aliases"])}
    if node["type"] == "SELECT_NODE":
        return _select_list(node["select_list"], tables, _from(node["from_table"], tables, outer))
    if node.get("setop_type") not in ("UNION", "UNION_BY_NAME"):
        raise _NotFollowed
    branches = [_query(child, tables, outer) for child in node["children"]]
    if node["setop_type"] == "UNION":
        if len({len(branch) for branch in branches}) > 1:
            raise _NotFollowed
        return [(same[0][0], _merged(value for _, value in same)) for same in zip(*branches, strict=True)]
    stacked = [column for branch in branches for column in branch]
    names: dict[str, str] = {}
    for name, _ in stacked:
        names.setdefault(name.lower(), name)
    if "" in names:
        raise _NotFollowed
    return [(name, _merged(_named(stacked, name))) for name in names.values()]


def _renamed(columns: list[_Column], aliases: Sequence[str]) -> list[_Column]:
    """A subquery's columns as seen from outside, where DuckDB calls a second `x` `x_1`."""
    seen: list[_Column] = []
    for place, (name, value) in enumerate(columns):
        wanted = free = aliases[place] if place < len(aliases) else name
        repeats = 0
        while free and _named(seen, free):
            repeats += 1
            free = f"{wanted}_{repeats}"
        seen.append((free, value))
    return seen


def _from(node: _Node, tables: _Tables, outer: _Scope | None) -> _Scope:
    match node["type"]:
        case "EMPTY":
            return _Scope(outer=outer)
        case "JOIN":
            return _join(node, tables, outer)
        case "BASE_TABLE" if node["table_name"].lower() in tables:
            columns = tables[node["table_name"].lower()]
        case "SUBQUERY":
            columns = _query(node["subquery"]["node"], tables, outer)
        case "EXPRESSION_LIST":
            by_column = enumerate(zip(*node["values"], strict=True))
            columns = [(f"col{i}", _value(list(cells), tables, _Scope(outer=outer))) for i, cells in by_column]
        case "TABLE_FUNCTION" if (name := node["function"]["function_name"]) in ("range", "generate_series"):
            if node["with_ordinality"] != "WITHOUT_ORDINALITY":
                raise _NotFollowed
            columns = [(name, _value(node["function"], tables, _Scope(outer=outer)))]
        case "PIVOT" if len(node["unpivot_names"]) == 1:
            columns = _unpivot(node, _from(node["source"], tables, outer))
        case _:
            raise _NotFollowed
    columns = _renamed(columns, node.get("column_name_alias", []))
    return _Scope(columns, {(node["alias"] or node.get("table_name", "")).lower(): columns}, outer=outer)


def _join(node: _Node, tables: _Tables, outer: _Scope | None) -> _Scope:
    left = _from(node["left"], tables, outer)
    if node["join_type"] in ("SEMI", "ANTI"):
        return left
    if node["ref_type"] == "NATURAL":
        raise _NotFollowed
    right = _from(node["right"], tables, left)  # in DuckDB any subquery may be lateral
    sides = {"RIGHT": [right], "FULL": [left, right]}.get(node["join_type"], [left])
    using = {name.lower(): _merged(side.resolve(name) for side in sides) for name in node["using_columns"]}
    starred = [(name, using.get(name.lower(), value)) for name, value in left.starred]
    if any(len(_named(side.starred, name)) != 1 for side in (left, right) for name in using):
        raise _NotFollowed
    starred += [column for column in right.starred if column[0].lower() not in using]
    preferred = {**left.preferred, **right.preferred, **using}
    return _Scope(starred, {**left.by_table, **right.by_table}, preferred, outer=outer)


def _unpivot(node: _Node, source: _Scope) -> list[_Column]:
    (pivot,) = node["pivots"]
    entries = [entry["star_expr"] for entry in pivot["entries"]]
    if any(entry["class"] != "COLUMN_REF" for entry in entries):
        raise _NotFollowed
    stacked = {entry["column_names"][-1].lower() for entry in entries}
    kept = [column for column in source.starred if column[0].lower() not in stacked]
    values = _merged(source.resolve(*entry["column_names"]) for entry in entries)
    return [*kept, (pivot["unpivot_names"][0], _Value()), (node["unpivot_names"][0], values)]


def _select_list(items: list[_Node], tables: _Tables, scope: _Scope) -> list[_Column]:
    columns: list[_Column] = []
    for item in items:
        made = _select_item(item, tables, scope)
        columns += made
        scope = replace(scope, aliases={**scope.aliases, **{name.lower(): value for name, value in made}})
    return columns


def _select_item(item: _Node, tables: _Tables, scope: _Scope) -> list[_Column]:
    """The columns that one item expands to. One that DuckDB names after its expression has an empty name here."""
    if stars := list(_stars(item)):
        star = stars[0]
        if len(stars) > 1 or item["alias"] or not (star is item or star["columns"]):
            raise _NotFollowed
        around = _value(item, tables, scope)
        columns = _star(star, tables, scope)
        return columns if star is item else [(name, _merged([value, around])) for name, value in columns]
    if item.get("function_name") == "unnest":
        if len(item["arguments"]) > 1:
            raise _NotFollowed
        if fields := _value(item["arguments"][0]["expression"], tables, scope).fields:
            return list(fields)
        if not item["alias"]:  # it may be a struct whose fields were lost on the way
            raise _NotFollowed
    return [(item["alias"] or item.get("column_names", [""])[-1], _value(item, tables, scope))]


def _stars(node: Any) -> Iterator[_Node]:
    if isinstance(node, dict) and node.get("class") == "STAR":
        yield node
    elif isinstance(node, dict) and node.get("type") == "OPERATOR_UNPACK":
        raise _NotFollowed
    elif isinstance(node, dict | list):
        for child in node if isinstance(node, list) else (node[key] for key in node if key != "subquery"):
            yield from _stars(child)


def _star(node: _Node, tables: _Tables, scope: _Scope) -> list[_Column]:
    columns = scope.by_table.get(node["relation_name"].lower()) if node["relation_name"] else scope.starred
    is_qualified = node["qualified_exclude_list"] or any(item["key"].get("table") for item in node["rename_list"])
    if columns is None or node["expr"] or is_qualified:
        raise _NotFollowed
    excluded = {name.lower() for name in node["exclude_list"]}
    replaced = {item["key"].lower(): _value(item["value"], tables, scope) for item in node["replace_list"]}
    renamed = {item["key"]["column"].lower(): item["value"] for item in node["rename_list"]}
    if any(len(_named(columns, name)) != 1 for name in replaced):
        raise _NotFollowed
    return [
        (renamed.get(name.lower(), name), replaced.get(name.lower(), value))
        for name, value in columns
        if name.lower() not in excluded
    ]


def _value(node: Any, tables: _Tables, scope: _Scope) -> _Value:
    """All that is read by an expression, or by any part of the parse that holds expressions."""
    if isinstance(node, list):
        return _merged(_value(child, tables, scope) for child in node if child and isinstance(child, dict | list))
    match node.get("class"):
        case "CONSTANT" | "TYPE" | "STAR":
            return _Value()
        case "COLUMN_REF":
            return scope.resolve(*node["column_names"])
        case "POSITIONAL_REFERENCE":
            return _UNTRACED
        case "SUBQUERY" if node["subquery_type"] == "EXISTS":
            inner = node["subquery"]["node"]
            if inner["type"] != "SELECT_NODE" or inner["cte_map"]["map"]:
                return _UNTRACED
            return _value([inner["where_clause"]], tables, _from(inner["from_table"], tables, scope))
        case "SUBQUERY":
            returned = [value for _, value in _query(node["subquery"]["node"], tables, scope)]
            return _merged([*returned, _value([node["child"]], tables, scope)])
        case "LAMBDA" if node["syntax_type"] == "LAMBDA_KEYWORD":
            # The parameters stand for items of the list, which the call reads in any case.
            named = [argument["expression"] for argument in node["lhs"].get("arguments", [])] or [node["lhs"]]
            parameters = {parameter["column_names"][0].lower(): _Value() for parameter in named}
            return _value(node["expr"], tables, replace(scope, preferred={**scope.preferred, **parameters}))
        case "LAMBDA":
            return _UNTRACED
        case "OPERATOR" if node["type"] == "STRUCT_EXTRACT":
            struct, name = node["children"]
            return _field(_value(struct, tables, scope), [name["literal"]["text"]])
        case "FUNCTION" | "WINDOW":
            return _call(node, tables, scope)
    return _value(list(node.values()), tables, scope)


def _call(node: _Node, tables: _Tables, scope: _Scope) -> _Value:
    if node["schema"] not in ("", "main"):  # `x.lower()` keeps its first argument there
        return _UNTRACED
    arguments = [(item["name"], _value(item["expression"], tables, scope)) for item in node["arguments"]]
    clauses = _value([part for key, part in node.items() if key != "arguments"], tables, scope)
    whole = _merged([clauses, *(value for _, value in arguments)])
    if node["function_name"] == "struct_pack":
        return replace(whole, fields=tuple(arguments))
    if node["function_name"] in _PICKERS and len(arguments) <= 2:
        chosen_by = _merged([clauses, *(value for _, value in arguments[1:])])
        return replace(whole, fields=tuple((name, _merged([part, chosen_by])) for name, part in arguments[0][1].fields))
    return whole
