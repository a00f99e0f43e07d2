"""CRSP, IBES and Compustat from WRDS."""

import os
from functools import partial

from cf_resources.live.failures import SourceFailure, attempt_each
from cf_resources.live.source import LiveSource, Pull


def _pull(pull: Pull) -> None:
    from cf_resources.live.wrds.client import WrdsClient
    from cf_resources.live.wrds.mirror import mirror
    from cf_resources.live.wrds.queries import datasets

    settings = pull.settings.wrds
    # Without a name the driver would use the operating system's, and miss the line in ~/.pgpass.
    user = settings.user or os.environ.get("WRDS_USERNAME")
    if not user:
        raise SourceFailure("not_configured", "there is no user name. Set `wrds.user`, or export $WRDS_USERNAME")
    wanted = datasets(settings)
    with WrdsClient(settings, user, pull.secret("WRDS_PASSWORD", required=False)) as client:
        pull.downloads.keep_only(lambda name: name.partition("/")[0] in wanted)
        attempt_each(partial(mirror, client, pull, name, dataset) for name, dataset in wanted.items())


SOURCE = LiveSource("wrds", "CRSP, its indexes, IBES and Compustat from WRDS.", _pull)
