"""Builds the baskets' subject alone, on the market's tables as the last run left them."""

import gc

from cf_assets.cli.interrupts import ending_on_interrupt
from cf_assets.runtime import OBJECTS_BETWEEN_COLLECTIONS
from cf_assets.runtime.restatement import last_as_of
from cf_resources.deliveries.held import held_delivery
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store

_SUBJECT = "baskets"


def table_names() -> set[str]:
    """Every table that a warehouse can have."""
    import cf_assets.definitions  # noqa: F401  (defining the assets fills SPECS)
    from cf_assets.runtime.tables import SPECS
    from cf_resources.storage.warehouse import OWN_TABLES

    specs = (*SPECS.values(), *OWN_TABLES)
    return {name for spec in specs for name in (spec.name, spec.published_in) if name}


def build_baskets(home: Home) -> str | None:
    """Build and publish, or else return what the user must do first."""
    if held_delivery(home):
        return "A delivery is held, so nothing is published until it is mended or accepted: see `cashflow status`."
    if refused := Store(home).refused:
        return f"Nothing is published until a run passes the check on {', '.join(refused)}: see `cashflow status`."
    if not home.warehouse.exists():
        return "This home has no results yet: `cashflow run` builds them, with the baskets'."

    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    from cf_assets.running import run_job
    from cf_assets.runtime.receipts import MAIN_JOB
    from cf_assets.runtime.tables import RECIPES

    store, own = Store(home), {name for name, recipe in RECIPES.items() if recipe.subject == _SUBJECT}
    if not all(_is_current(store, table) for name in own for table in RECIPES[name].inputs if table not in own):
        return "The market's tables are an earlier release's, or only some are built: `cashflow run` builds the rest."
    # As an order, the day does not bring all that lies upstream, as --as-of does.
    with ending_on_interrupt():
        run_job(home, MAIN_JOB, select=f"subject:{_SUBJECT}", orders={"as_of": str(last_as_of(store) or "")})
    return None


def _is_current(store: Store, table: str) -> bool:
    from cf_assets.runtime.tables import SPECS

    return table in store.entries and set(SPECS[table].column_names) <= set(store.entries[table].spec.column_names)
