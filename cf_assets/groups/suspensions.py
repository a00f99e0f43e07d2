"""The settings for suspensions, as a table that SQL can join."""

from cf_assets.tables import Build, Tables, table_asset
from cf_resources.suspensions import SUSPENSION_RULES, suspension_rules


@table_asset(SUSPENSION_RULES, group="reference", code=["cf_resources.suspensions"])
def suspension_settings(build: Build) -> Tables:
    return {SUSPENSION_RULES.name: suspension_rules(build.settings)}
