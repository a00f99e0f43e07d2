"""Computes pieces of work on Dask, as a Dagster run with a step for each.

The run that holds the home's lock leaves each piece in the shared home and collects its result there, so workers
never write to the store. Results outlive a failed run, and the next one asks only for the rest.
"""

import pickle
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import dagster as dg

from cf_assets.history.instance import open_instance
from cf_assets.runtime.failures import causes_of
from cf_assets.runtime.progress import say
from cf_assets.runtime.tables import plain_failures
from cf_resources.bundled import digest, whole_code_digest
from cf_resources.errors import CashflowError, SettingsError
from cf_resources.libraries import declared_libraries, library_versions
from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import POSTGRES_VARIABLE, uses_postgres

if TYPE_CHECKING:
    from cf_assets.runtime.workspace import Workspace

PARENT_RUN = "cashflow/parent_run"
_CONNECT_SECONDS = 15


def compute_on_cluster(
    workspace: "Workspace",
    name: str,
    function: Callable[[Any], Any],
    pieces: Mapping[str, Any],
    at_once: int | None = None,
) -> Iterator[Any]:
    """The results in order. No more than `at_once` pieces are under way at a time."""
    scheduler = workspace.settings.cluster.scheduler
    _require_cluster(scheduler)
    folder = workspace.home.cache / "pieces" / name
    orders = {label: _leave_order(folder, partial(function, piece)) for label, piece in pieces.items()}
    due = {label: order for label, order in orders.items() if not _result_of(order).exists()}
    say(f"{name}: sending {len(due)} of {len(orders)} pieces to {scheduler}.")
    if due:
        _run(workspace, name, due, at_once or len(due))
    try:
        for order in orders.values():
            yield pickle.loads(_result_of(order).read_bytes())
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@dg.op(ins={"after": dg.In(dg.Nothing)}, out=dg.Out(dg.Nothing), config_schema={"order": str, "code": str})
def compute_piece(context: dg.OpExecutionContext) -> None:
    order = Path(context.op_config["order"])
    if context.op_config["code"] != whole_code_digest():
        raise dg.Failure("A worker runs another version of cashflow. Install the same one on every machine.")
    if _result_of(order).exists():  # Dask repeats the finished steps of a worker that it has lost
        return
    if not order.exists():
        raise dg.Failure(f"A worker cannot see {order}. Mount the home at the same path on every machine.")
    with plain_failures():
        write_atomically(_result_of(order), pickle.dumps(pickle.loads(order.read_bytes())()))


def pieces_job(name: str, labels: list[str], at_once: int) -> dg.JobDefinition:
    """The steps are mapped here, since dagster-dask cannot run steps that are mapped while a run goes on."""
    from dagster_dask import dask_executor

    @dg.job(name=name, executor_def=dask_executor)
    def job() -> None:
        steps: list[Any] = []
        for label in labels:
            step = compute_piece.alias(label)
            steps.append(step(after=steps[-at_once]) if len(steps) >= at_once else step())

    return job


def _run(workspace: "Workspace", name: str, orders: Mapping[str, Path], at_once: int) -> None:
    # Dask takes two steps of one name for the same work, whichever run they came from.
    unique = f"{name}_{uuid.uuid4().hex[:8]}"
    job = dg.build_reconstructable_job(
        __name__,
        pieces_job.__name__,
        reconstructable_kwargs={"name": unique, "labels": list(orders), "at_once": at_once},
        reconstructor_working_directory=str(workspace.home.root),
    )
    config = {
        "ops": {label: {"config": {"order": str(path), "code": whole_code_digest()}} for label, path in orders.items()},
        "execution": {"config": {"cluster": {"existing": {"address": workspace.settings.cluster.scheduler}}}},
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
    }
    with (
        open_instance(workspace.home) as instance,
        dg.execute_job(job, instance, config, tags={PARENT_RUN: workspace.run_id}) as result,
    ):
        if missing := [label for label, order in orders.items() if not _result_of(order).exists()]:
            raise CashflowError(
                f"{name}: the cluster did not finish {len(missing)} of {len(orders)} pieces. The others are kept, "
                f"and the next run goes on from them.\n{causes_of(result)}"
            )


def _leave_order(folder: Path, call: Callable[[], Any]) -> Path:
    import cloudpickle

    content = cloudpickle.dumps(call)
    order = folder / f"{digest([whole_code_digest(), *library_versions(declared_libraries()), content])}.order"
    write_atomically(order, content)
    return order


def _result_of(order: Path) -> Path:
    return order.with_suffix(".result")


def _require_cluster(scheduler: str) -> None:
    if not uses_postgres():
        raise SettingsError(
            f"cluster.scheduler is set, and ${POSTGRES_VARIABLE} is not. Workers cannot share Dagster's SQLite "
            "files: set it on every machine (see docs/cluster.md)."
        )
    from distributed import Client

    try:
        with Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
            if not client.nthreads():
                say(f"{scheduler} has no workers. The run waits for one.")
    except (OSError, ValueError) as error:
        raise CashflowError(
            f"The Dask scheduler {scheduler} does not answer: {error}. Start it, or remove cluster.scheduler."
        ) from None
