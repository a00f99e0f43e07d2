"""What `--select` means: Dagster's selection syntax, with `subject:NAME` and the group names of every release."""

import re
import warnings
from collections.abc import Sequence
from fnmatch import fnmatchcase

import dagster as dg

from cf_assets.runtime.gating import gates_of
from cf_assets.runtime.tables import LAYER, RECIPES
from cf_resources.errors import SettingsError

_FAMILY = re.compile(r'\b(group|subject):\s*("?)([\w*]+)\2')
# Released groups of these names held no table with a layer. The drawn returns, for one, take minutes.
_WITHOUT_LAYERS = ("components", "industry", "momentum", "returns")


def selected_assets(defs: dg.Definitions, select: str, with_upstream: bool = False) -> list[dg.AssetKey]:
    """The assets that any of the comma-separated clauses matches. A clause that matches none is an error."""
    graph, specs = defs.resolve_asset_graph(), defs.resolve_all_asset_specs()
    keys: set[dg.AssetKey] = set()
    for clause in map(str.strip, select.split(",")):
        by_key = _FAMILY.sub(lambda family: _as_keys(specs, family[1], family[3]), clause)
        try:
            with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):  # of Dagster's call to itself
                selection = dg.AssetSelection.from_string(by_key)
            found = (selection.upstream() if with_upstream else selection).resolve(graph)
        except (dg.DagsterError, ValueError):
            found = set()
        if not found:
            names = ", ".join(sorted(key.to_user_string() for key in graph.get_all_asset_keys()))
            raise SettingsError(f"--select {clause!r} matches no asset. The assets are: {names}.")
        keys |= found
    return sorted(keys)


def with_gates(keys: Sequence[dg.AssetKey]) -> list[dg.AssetKey]:
    """What comes after a gate takes the gate's subject along, so that no selection goes around it."""
    recipes = [RECIPES[key.path[0]] for key in keys if key.path[0] in RECIPES]
    subjects = {RECIPES[gate].subject for recipe in recipes for gate in gates_of(recipe, RECIPES)}
    return sorted({*keys, *(dg.AssetKey(name) for name, recipe in RECIPES.items() if recipe.subject in subjects)})


def _as_keys(specs: Sequence[dg.AssetSpec], kind: str, pattern: str) -> str:
    members = [spec for spec in specs if any(fnmatchcase(name, pattern) for name in _names_of(spec, kind))]
    if not members:
        return "(not *)"
    return "(" + " or ".join(f'key:"{spec.key.to_user_string()}"' for spec in members) + ")"


def _names_of(spec: dg.AssetSpec, kind: str) -> list[str]:
    subject, layer = spec.group_name or "", spec.tags.get(LAYER)
    if kind == "subject" or layer is None:
        return [subject]
    return [layer] if subject in _WITHOUT_LAYERS else [layer, subject]
