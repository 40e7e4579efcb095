"""A full Prefect server on loopback, with its UI, scheduler and lasting history."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from carbonclear.errors import InputError, RunError
from carbonclear.platforms import kill_detached, start_detached

_HOST = "127.0.0.1"
_START_SECONDS = 180
_STOP_SECONDS = 15


@contextmanager
def local_server(port: int, log: Path) -> Iterator[str]:
    """Run `prefect server start`, and give its API's address once it answers."""
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise InputError(
            f"Port {port} is not free: {error.strerror}. Choose another with --port, "
            "or set PREFECT_API_URL to use a Prefect server that already runs."
        ) from error
    api_url = f"http://{_HOST}:{port}/api"
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("wb") as output:
        # It has to outlive Ctrl-C until the schedules are paused.
        server = start_detached(
            [
                sys.executable,
                "-m",
                "prefect",
                "server",
                "start",
                f"--host={_HOST}",
                f"--port={port}",
            ],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=os.environ | {"PREFECT_API_URL": api_url, "PYTHONUTF8": "1"},
        )
    try:
        _wait_for(server, api_url, log)
        yield api_url
    finally:
        _stop(server)


def _wait_for(server: subprocess.Popen[bytes], api_url: str, log: Path) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            httpx.get(f"{api_url}/health", trust_env=False)
            return
        time.sleep(0.5)
    raise RunError(f"The Prefect server did not start. Its log is {log}.")


def _stop(server: subprocess.Popen[bytes]) -> None:
    server.terminate()
    try:
        server.wait(_STOP_SECONDS)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        kill_detached(server)
