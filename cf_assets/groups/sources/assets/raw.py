"""The sources, read into vendor-neutral tables."""

from cf_assets.groups.sources.assets.downloads import download_asset_name
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.errors import InputError
from cf_resources.inputs import SOURCE_FILES, find_files, read_inputs, require_index_inputs
from cf_resources.live.inventory import LIVE_SOURCES, describe_outages, downloaded_files, source_health
from cf_resources.live.source import live_sources
from cf_resources.readers import raw_table_specs, reasons_if_absent
from cf_resources.readers.layouts.corrections import CORRECTION_LINES
from cf_resources.readers.layouts.demo_truth import DEMO_TRUTH
from cf_resources.settings import data_paths
from cf_resources.tables.raw import ANNOUNCEMENTS, DIVIDEND_TABLES
from cf_resources.tables.suspensions import REVIEW_FILE


@table_asset(
    *raw_table_specs().values(),
    SOURCE_FILES,
    LIVE_SOURCES,
    group="sources",
    layer="raw",
    after=[download_asset_name(source) for source in live_sources()],
    always=True,
)
def read_sources(build: Build) -> Tables:
    health = source_health(build.home, build.settings)
    try:
        return {**_raw_tables(build), LIVE_SOURCES.name: health}
    except InputError as error:
        raise InputError("\n".join([*describe_outages(health), str(error)])) from None


def _raw_tables(build: Build) -> Tables:
    settings, store = build.settings, build.workspace.store
    paths = data_paths(build.home, settings)
    if not settings.has_real_sources:
        from cf_resources.demo import write_demo

        store.admit(simulated=True)
        build.say("No data given: using the simulated demo market.")
        paths = [write_demo(build.home.demo, settings.demo, afresh=build.workspace.rebuild)]
    paths += build.home.root.glob(REVIEW_FILE)
    downloaded = downloaded_files(build.home, settings)
    files = sorted({*find_files(paths), *downloaded})
    tables = read_inputs(build.home, files, settings.reading, build.as_of, build.log.info)
    fed = set(tables[SOURCE_FILES.name]["table_name"].to_pylist()) - {CORRECTION_LINES.name}
    if ANNOUNCEMENTS.name in fed or fed <= {spec.name for spec in DIVIDEND_TABLES}:
        require_index_inputs(tables, build.as_of)
    else:
        reason = "No file holds dividend announcements (see docs/inputs.md)."
        build.skipped = {spec.name: reason for spec in DIVIDEND_TABLES if spec.name not in fed}
    build.skipped |= {name: reason for name, reason in reasons_if_absent().items() if name not in fed}
    build.simulated = len(tables[DEMO_TRUTH.name]) > 0
    if build.simulated and downloaded:
        raise InputError("The data is the simulated demo, which never mixes with downloads. Use another --home.")
    if store.simulated and not build.simulated:
        build.say("This home held the simulated demo. The real data replaces it.")
    return tables
