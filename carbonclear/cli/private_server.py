"""A Prefect server for one command or notebook, as a process of its own: `python -m` this module.

Prefect's own temporary server takes over ten seconds to start, mostly to migrate an empty database
and to start services that one flow run does not need. This one creates the tables directly.
It prints its port, and ends when its standard input closes.
"""

import asyncio
import os
import shutil
import socket
import sys
import threading
from typing import BinaryIO

from carbonclear.imports import fast_imports, hiding, put_off
from carbonclear.platforms import take_standard_input


def _end_with_parent(pipe: BinaryIO, folder: str) -> None:
    pipe.read(1)  # returns when the parent's end of the pipe closes, even after a kill
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


async def _serve(listener: socket.socket) -> None:
    # Each change of state imports this one, for its errors, and with it all of Prefect's routes.
    put_off("prefect.server.api.server", "is_client_retryable_exception")
    put_off("prefect.blocks.notifications")
    # httpx would import a command line of its own.
    with fast_imports(), hiding("httpx._main"):
        import uvicorn

        from carbonclear.cli.private_app import PrivateApp, create_tables

        app = PrivateApp(os.environ["PREFECT_SERVER_API_AUTH_STRING"])
        await create_tables()
    # The lifespan would only load plug-ins and start services.
    await uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="off")).serve([listener])


def _main(folder: str) -> None:
    pipe = take_standard_input()
    threading.Thread(target=_end_with_parent, args=(pipe, folder), daemon=True).start()
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)
    os.dup2(2, 1)  # nobody reads on, so the rest goes to the log
    asyncio.run(_serve(listener))


if __name__ == "__main__":
    _main(sys.argv[1])
