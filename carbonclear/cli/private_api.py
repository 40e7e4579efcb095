"""Start and end the private Prefect server, which `private_server.py` is."""

import os
import secrets
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from carbonclear.errors import RunError
from carbonclear.platforms import kill_detached, start_detached
from carbonclear.stopping import on_stop
from carbonclear.temporary import temporary_folder


class PrivateApi:
    """A server on loopback, with a password and an empty database. It dies with this process."""

    def __init__(self) -> None:
        self._stack = ExitStack()
        self._server: subprocess.Popen[bytes] | None = None
        self.password, self._port = f"carbonclear:{secrets.token_hex(16)}", b""

    def start(self) -> None:
        """Returns at once, and does nothing if the server runs."""
        if self._server and self._server.poll() is None:
            return
        self.stop()
        folder = self._stack.enter_context(temporary_folder("prefect"))
        self._log = folder / "server.log"
        inherited = {name: v for name, v in os.environ.items() if not name.startswith("PREFECT_")}
        environment = inherited | {
            "PREFECT_HOME": str(folder),
            "PREFECT_SERVER_API_AUTH_STRING": self.password,
            "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
            "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
            "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
            "PREFECT_SERVER_UI_ENABLED": "false",
        }
        with self._log.open("wb") as log:
            # Ctrl-C must not take the API away from a flow that is ending.
            server = self._server = start_detached(
                [sys.executable, "-m", "carbonclear.cli.private_server", str(folder)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=folder,
                env=environment,
            )
        self._stack.enter_context(server)
        self._stack.callback(kill_detached, server)
        self._stack.enter_context(on_stop(lambda: kill_detached(server)))

    def stop(self) -> None:
        self._stack.close()
        self._server, self._port = None, b""

    def url(self) -> str:
        """Early requests wait in line there until the server is ready."""
        self.start()
        assert self._server and self._server.stdout
        self._port = self._port or self._server.stdout.readline().strip()
        if not self._port.isdigit():
            raise self.failure()
        return f"http://127.0.0.1:{self._port.decode()}/api"

    def answers_at(self, url: str | None) -> bool:
        return bool(self._port) and url == self.url()

    def failure(self) -> RunError:
        log = self._log.read_text(encoding="utf-8", errors="replace")
        return RunError(f"The private Prefect server did not start:\n{log}")


_shared: list[PrivateApi] = []


@contextmanager
def private_api() -> Iterator[PrivateApi]:
    """Start the server, unless the user names one. A block within another shares that one's."""
    api = _shared[-1] if _shared else PrivateApi()
    _shared.append(api)
    try:
        if not os.environ.get("PREFECT_API_URL"):
            api.start()
        yield api
    finally:
        _shared.pop()
        if not _shared:
            api.stop()
