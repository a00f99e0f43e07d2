"""Describes the interface of whichever cashflow is imported, as plain data. It uses paths that every release has."""

import argparse
import ast
import importlib
import inspect
from pathlib import Path

from pydantic import BaseModel

PACKAGES = ("cf_assets", "cf_resources", "cf_models")
_PLAIN = (bool, int, float, str, type(None))


def python_names():
    """By module, each public name that it defines or exports, with its calls."""
    found = {}
    for package in PACKAGES:
        folder = Path(importlib.import_module(package).__file__).parent
        for file in sorted(folder.rglob("*.py")):
            parts = file.relative_to(folder.parent).with_suffix("").parts
            if parts[-1] != "__main__":
                module = importlib.import_module(".".join(parts).removesuffix(".__init__"))
                names = {*_defined_in(file), *getattr(module, "__all__", ())}
                found[module.__name__] = {n: calls_of(getattr(module, n)) for n in sorted(names) if n[0] != "_"}
    return found


def _defined_in(file):
    for node in ast.parse(file.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            yield from (each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name))


def calls_of(value):
    """The parameters of a function or class under "", and those of each public method. Other members have None."""
    value = getattr(value, "py_func", value)
    if not inspect.isclass(value):
        return {"": _parameters(value)} if inspect.isfunction(inspect.unwrap(value)) else {}
    own = [base for base in value.__mro__ if base.__module__.startswith(PACKAGES)]
    names = {name for base in own for name in vars(base) if name[0] != "_" and not name.startswith("model_")}
    members = {name: getattr(value, name, None) for name in sorted(names)}
    calls = {name: _parameters(member) if inspect.isroutine(member) else None for name, member in members.items()}
    return {"": _parameters(value) if own else None, **calls}


def _parameters(function):
    """As in a signature: `name`, `name=1`, `*name` and `**name`. `name=` has a default too large to show."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    written = []
    for each in parameters:
        if each.kind is each.KEYWORD_ONLY and not any(text.startswith("*") for text in written):
            written.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        shown = repr(each.default) if type(each.default) in _PLAIN else ""
        written.append(stars + each.name + ("" if each.default is each.empty else f"={shown}"))
    return written


def commands():
    """By command, its flags and positional arguments, each with how many values it takes and whether it is required."""
    from cf_assets.cli import _parser

    def options(parser):
        return {
            name: [type(action).__name__, action.nargs, action.required]
            for action in parser._actions
            for name in action.option_strings or [action.metavar]
        }

    top = _parser()
    (choice,) = (action for action in top._actions if isinstance(action, argparse._SubParsersAction))
    return {"": options(top), **{name: options(parser) for name, parser in choice.choices.items()}}


def settings():
    """Every setting with its default, as cashflow.toml would give them."""
    from cf_resources.settings import Settings

    def keys(section, prefix):
        plain = section.model_dump(mode="json")
        for name, value in section:
            if isinstance(value, BaseModel):
                yield from keys(value, f"{prefix}{name}.")
            else:
                yield prefix + name, plain[name]

    return dict(keys(Settings(), ""))


def dagster_names():
    from cf_assets.definitions import defs

    repository = defs.get_repository_def()
    return {
        "groups": _grouped((spec.group_name, spec.key.to_user_string()) for spec in defs.resolve_all_asset_specs()),
        "checks": _grouped(
            (key.asset_key.to_user_string(), key.name) for key in repository.asset_graph.asset_check_keys
        ),
        "jobs": _grouped(
            (job.name, key.to_user_string())
            for job in repository.get_all_jobs()
            for key in job.asset_layer.executable_asset_keys
        ),
        "automation": {
            "schedules": sorted(each.name for each in repository.schedule_defs),
            "sensors": sorted(each.name for each in repository.sensor_defs),
            "resources": sorted(defs.resources),
        },
    }


def _grouped(pairs):
    found = {}
    for key, value in sorted(pairs):
        found.setdefault(key, []).append(value)
    return found


def tables():
    """Each warehouse table's key, and its columns with their types."""
    from cf_assets.tables import SPECS
    from cf_resources.warehouse import ABOUT, CHECKS, LINEAGE

    import cf_assets.definitions  # noqa: F401 (it fills SPECS)

    return {
        spec.published_in or spec.name: {"key": list(spec.key), "columns": {c.name: c.type for c in spec.columns}}
        for spec in (*SPECS.values(), ABOUT, CHECKS, LINEAGE)
        if spec.published
    }


def describe():
    return {
        "python": python_names(),
        "commands": commands(),
        "settings": settings(),
        "tables": tables(),
    } | dagster_names()
