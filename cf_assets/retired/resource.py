"""The workspace as a function resource, whose config had no types."""

from collections.abc import Iterator

import dagster as dg

from cf_assets.retired import warn_retired
from cf_assets.runtime.resource import WorkspaceResource
from cf_assets.runtime.workspace import Workspace


@dg.resource(config_schema=WorkspaceResource.to_config_schema(), description=WorkspaceResource.__doc__)
def workspace(context: dg.InitResourceContext) -> Iterator[Workspace]:
    warn_retired("The function `workspace`", "Use cf_assets.runtime.resource.WorkspaceResource().")
    with WorkspaceResource(**context.resource_config).yield_for_execution(context) as opened:
        yield opened
