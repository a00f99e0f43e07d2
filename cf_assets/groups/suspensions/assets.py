"""The settings for suspensions, as a table that SQL can join."""

from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.reference import SUSPENSION_RULES, suspension_rules


# It waits for the sources, since real data pushes every table of a demo out of the store.
@table_asset(SUSPENSION_RULES, group="suspensions", layer="reference", after=["source_files"])
def suspension_settings(build: Build) -> Tables:
    return {SUSPENSION_RULES.name: suspension_rules(build.settings)}
