"""Keeps a run of part of the graph from taking refused or unjudged rows around the checks that guard them."""

from collections.abc import Mapping

from cf_assets.runtime.building import Recipe
from cf_resources.errors import CheckFailed
from cf_resources.storage.store import Store

GATE_LAYER = "gate"


def gates_of(recipe: Recipe, recipes: Mapping[str, Recipe]) -> list[str]:
    """`recipes` are all of them, by table name."""
    return [name for name in recipe.after if name in recipes and recipes[name].layer == GATE_LAYER]


def require_passed_gates(store: Store, recipe: Recipe, recipes: Mapping[str, Recipe]) -> None:
    """A record, whose rows are for good, also waits for any refused table upstream."""
    gates = gates_of(recipe, recipes)
    guarded = _upstream(recipe, recipes) if any(spec.append_only for spec in recipe.outputs) else set(gates)
    if refused := sorted(guarded & store.refused.keys()):
        raise CheckFailed(
            f"{recipe.outputs[0].name} waits for {', '.join(refused)}, which failed a check. See `cashflow status`."
        )
    for gate in gates:
        subject = recipes[gate].subject
        if any(recipes[name].subject == subject and _has_newer_input(store, name) for name in recipes):
            raise CheckFailed(
                f"{recipe.outputs[0].name} waits for {gate}, which has not judged today's files. "
                f"Materialize the group {subject} with it."
            )


def _upstream(recipe: Recipe, recipes: Mapping[str, Recipe]) -> set[str]:
    found: set[str] = set()
    waiting = [recipe]
    while waiting:
        step = waiting.pop()
        parents = {*step.inputs, *step.after} & recipes.keys() - found
        found |= parents
        waiting += (recipes[name] for name in parents)
    return found


def _has_newer_input(store: Store, name: str) -> bool:
    built_from = store.entries[name].provenance.inputs if name in store.entries else {}
    return any(table in store.entries and store.entries[table].version != was for table, was in built_from.items())
