"""Give a command a Prefect API: the user's own if one is set, otherwise a private one."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit

from carbonclear.errors import RunError
from carbonclear.imports import fast_imports
from carbonclear.progress import announce
from carbonclear.stopping import on_stop
from carbonclear.temporary import abandoned_folders, temporary_folder

_START_SECONDS = 120


@contextmanager
def prefect_session(*modules: str) -> Iterator[None]:
    """Make flows runnable. `modules` are imported while the private server starts."""
    announce("Starting Prefect")
    # Errors reach the terminal as exceptions, and the logs still go to the user's server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    bypass_proxy_for_loopback()
    with ExitStack() as stack:
        private = None if os.environ.get("PREFECT_API_URL") else _launch(stack)
        for folder in abandoned_folders():
            shutil.rmtree(folder, ignore_errors=True)
        with fast_imports():
            from prefect.settings import get_current_settings, temporary_settings

            for module in modules:
                import_module(module)
        # Only now can we see whether the user's Prefect profile names a server.
        if private and not get_current_settings().api.url:
            settings, log = private
            stack.enter_context(temporary_settings(settings))  # type: ignore[arg-type]
            require_api(log)
            stack.callback(_drain_events)
        else:
            stack.close()
            require_api(None)
        yield


def bypass_proxy_for_loopback() -> None:
    """HTTP clients fail on a SOCKS proxy in the environment, even for hosts that it exempts."""
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = ",".join(filter(None, [exempt, "127.0.0.1"]))
    if urlsplit(os.environ.get("PREFECT_API_URL", "")).hostname in (None, "127.0.0.1", "localhost"):
        for name, value in list(os.environ.items()):
            if name.lower().endswith("_proxy") and value.lower().startswith("socks"):
                del os.environ[name]


def require_api(private_log: Path | None) -> None:
    """Wait for the API's first answer, or say why there is none."""
    import httpx
    from prefect import get_client

    try:
        client = get_client(sync_client=True, httpx_settings={"timeout": _START_SECONDS})
    except (ImportError, ValueError) as error:
        raise RunError(
            f"The Prefect API cannot be reached with these settings: {error}\n"
            "Check PREFECT_API_URL and any *_PROXY variable."
        ) from error
    with client:
        try:
            client.hello()
        except httpx.HTTPError as error:
            if private_log:
                problem = f"The private Prefect server did not start:\n{private_log.read_text()}"
            else:
                problem = (
                    f"The Prefect API at {client.api_url} does not answer: {error}\n"
                    "Start that server, or unset PREFECT_API_URL to run without one."
                )
            raise RunError(problem) from error


def _launch(stack: ExitStack) -> tuple[dict[str, object], Path]:
    """Start the private server. Gives the client settings that reach it, and its log."""
    folder = stack.enter_context(temporary_folder("prefect"))
    password = f"carbonclear:{secrets.token_hex(16)}"
    environment = {name: v for name, v in os.environ.items() if not name.startswith("PREFECT_")} | {
        "PREFECT_HOME": str(folder),
        "PREFECT_SERVER_API_AUTH_STRING": password,
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_ENABLED": "false",
    }
    log = folder / "server.log"
    # The port is ours before the server runs, so early requests wait in line instead of failing.
    with socket.create_server(("127.0.0.1", 0)) as listener, log.open("wb") as output:
        port, descriptor = listener.getsockname()[1], listener.fileno()
        server = subprocess.Popen(
            [sys.executable, "-m", "carbonclear.cli.private_server", str(descriptor), str(folder)],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            cwd=folder,
            env=environment,
            pass_fds=[descriptor],
            start_new_session=True,  # Ctrl-C must not take the API away from a flow that is ending
        )
    settings: dict[str, object] = {
        "api.url": f"http://127.0.0.1:{port}/api",
        "api.auth_string": password,
        "logging.to_api.enabled": False,
    }

    def end_server() -> None:
        server.kill()
        server.wait()

    stack.enter_context(server)
    stack.enter_context(on_stop(end_server))
    return settings, log


def _drain_events() -> None:
    """Prefect would otherwise send its last events at exit, to a server that is gone."""
    from prefect.events.worker import EventsWorker

    EventsWorker.drain_all(timeout=5)
