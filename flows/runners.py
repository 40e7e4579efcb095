"""How a flow runs: on which workers, and how it stops."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from prefect import get_run_logger
from prefect.runtime import flow_run
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from carbonclear.errors import InputError, RunError
from carbonclear.flows.cancelling import cancellable
from carbonclear.solver_names import substitution_note
from carbonclear.stopping import abandoning_work_on_error
from carbonclear.study.request import RunRequest
from carbonclear.study.run import Run, start_run
from carbonclear.tasks.artifacts import showing_failure


@contextmanager
def running(request: RunRequest) -> Iterator[Run]:
    """The current flow run as a Run."""
    if note := substitution_note(request.solver):
        get_run_logger().info(note)
    with (
        cancellable(),
        abandoning_work_on_error(),
        showing_failure(),
        start_run(request, str(flow_run.id)) as run,
    ):
        yield run


def task_runner_for(request: RunRequest) -> TaskRunner[Any]:
    if request.dask_address is None:
        # ECOS and DuckDB release the GIL, and processes would each spend seconds on imports.
        return ThreadPoolTaskRunner(max_workers=request.worker_count)
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError as error:
        raise InputError(
            "--dask needs the package prefect-dask. Install it with: pip install prefect-dask"
        ) from error
    try:
        Client(request.dask_address, timeout=10, set_as_default=False).close()
    except (OSError, ValueError, TypeError, RuntimeError, ImportError) as error:
        raise RunError(
            f"No Dask scheduler answers at {request.dask_address}: {error}. "
            "Give its address as tcp://HOST:PORT."
        ) from error
    return DaskTaskRunner(address=request.dask_address)
