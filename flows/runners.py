"""Where mapped tasks run: on this machine's threads, or on a Dask cluster."""

from typing import Any

from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from carbonclear.errors import InputError, RunError
from carbonclear.study.request import RunRequest

# A run that is stopped keeps its cleared days, so the next one carries on from there.
TIME_LIMIT_SECONDS = 12 * 3600


def task_runner_for(request: RunRequest) -> TaskRunner[Any]:
    if request.dask_address is None:
        # ECOS and DuckDB release the GIL, and processes would each spend seconds on imports.
        return ThreadPoolTaskRunner(max_workers=request.worker_count)
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError as error:
        raise InputError(
            "--dask needs the dask extra. Install it with: pip install 'carbonclear[dask]'"
        ) from error
    try:
        Client(request.dask_address, timeout=10, set_as_default=False).close()
    except (OSError, ValueError) as error:
        raise RunError(
            f"No Dask scheduler answers at {request.dask_address}: {error}. "
            "Give its address as tcp://HOST:PORT."
        ) from error
    return DaskTaskRunner(address=request.dask_address)
