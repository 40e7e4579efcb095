"""`carbonclear serve`."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Annotated

from filelock import FileLock, Timeout
from typer import Option

from carbonclear.cli import options
from carbonclear.cli.prefect_session import bypass_proxy_for_loopback, require_api
from carbonclear.cli.terminal import say, show_solver_note
from carbonclear.errors import InputError
from carbonclear.files import DEFAULT_WAREHOUSE, folder_name, work_folder, writing
from carbonclear.platforms import treat_signals_as_ctrl_c


def serve(
    scenario: options.ScenarioArgument = "year",
    name: options.NameOption = None,
    solver: options.SolverOption = options.DEFAULT_SOLVER,
    cron: Annotated[
        str | None, Option(help="When the daily run fires, in UTC. Default: '0 6 * * *'.")
    ] = None,
    port: Annotated[int, Option(min=1, max=65535, help="The local server's port.")] = 4200,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Serve scheduled runs until Ctrl-C. Starts a local Prefect server unless you have one."""
    from prefect.settings import get_current_settings, temporary_settings

    from carbonclear.cli.local_server import local_server
    from carbonclear.flows.serving import deployments, leave_others_alone, serve_forever
    from carbonclear.study.request import request_for

    request = request_for(scenario, name=name, warehouse=warehouse, solver=solver.value)
    show_solver_note(request.solver)
    defaults = {"scenario": scenario, "name": name, "solver": solver.value}
    paths = {"warehouse": str(request.warehouse), "folder": str(Path.cwd())}
    served = deployments(defaults | paths, cron)

    bypass_proxy_for_loopback()
    treat_signals_as_ctrl_c()
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        stack.enter_context(_only_server_of(request.warehouse, request.study))
        if not (api_url := get_current_settings().api.url):
            say("Starting a Prefect server")
            log = work_folder(request.warehouse) / "prefect-server.log"
            api_url = os.environ["PREFECT_API_URL"] = stack.enter_context(local_server(port, log))
            stack.enter_context(temporary_settings({"api.url": api_url}))
        require_api(None)
        place = hashlib.sha256(str(request.warehouse).encode()).hexdigest()[:6]
        leave_others_alone(served, f"{folder_name(request.study)}-{place}")
        say(f"Serving {', '.join(deployment.name for deployment in served)}.", "bold")
        say(f"Prefect is at {api_url.removesuffix('/api')}. Ctrl-C stops all that was started.")
        serve_forever(served)
    with suppress(OSError):  # after a hang-up there is no terminal
        say("Stopped.")


@contextmanager
def _only_server_of(warehouse: Path, study: str) -> Iterator[None]:
    lock = FileLock(work_folder(warehouse) / "locks" / f"{folder_name(study)}.serving")
    with writing(warehouse):
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"Another 'carbonclear serve' already serves the study '{study}' in {warehouse}. "
                "Stop that one, or give another --name."
            ) from None
    try:
        yield
    finally:
        lock.release()
