"""Work that falls into independent pieces: on this machine's threads, or on the cluster if one is set."""

import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, TypeVar

from cf_assets.runtime import progress

if TYPE_CHECKING:
    from cf_assets.runtime.workspace import Workspace

Piece = TypeVar("Piece")
Result = TypeVar("Result")


def compute_pieces(
    workspace: "Workspace", name: str, function: Callable[[Piece], Result], pieces: Mapping[str, Piece]
) -> Iterator[Result]:
    """`function` of each piece, in order. It may use only its arguments, which must pickle. Keys name the steps."""
    if workspace.settings.cluster.scheduler and len(pieces) > 1:
        from cf_assets.runtime.cluster import compute_on_cluster

        yield from compute_on_cluster(workspace, name, function, pieces)
        return
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for done, result in enumerate(pool.map(function, pieces.values()), 1):
            progress.count(name, done, len(pieces))
            yield result


def replication_ranges(count: int, size: int) -> dict[str, range]:
    """The replications of a Monte Carlo study, as pieces."""
    ranges = (range(first, min(first + size, count)) for first in range(0, count, size))
    return {f"replications_{each.start + 1}_to_{each.stop}": each for each in ranges}
