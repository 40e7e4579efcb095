"""A Prefect server for one command, run as a process of its own: `python -m` this module.

Prefect's own temporary server takes over ten seconds to start, mostly to migrate an empty database
and to start services that one flow run does not need. This one creates the tables directly.
"""

import asyncio
import os
import shutil
import socket
import sys
import threading

from carbonclear.imports import fast_imports


def _end_with_parent(folder: str) -> None:
    os.read(0, 1)  # returns when the parent's end of the pipe closes, even after a kill
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


async def _serve(listener: socket.socket) -> None:
    with fast_imports():
        import httpx
        import uvicorn
        from prefect.server.api.server import create_app
        from prefect.server.database import provide_database_interface
        from sqlalchemy.orm import configure_mappers
        from sqlalchemy.schema import CreateIndex, CreateTable

        # With final=True, Prefect would spend half a second on collecting garbage.
        app = create_app(ephemeral=True, webserver_only=True)
        # The first request builds the mappers and the routes. Do that while the command is still
        # importing, so that it need not wait afterwards.
        configure_mappers()
        user, _, password = os.environ["PREFECT_SERVER_API_AUTH_STRING"].partition(":")
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app)) as client:
            await client.get("http://127.0.0.1/api/hello", auth=(user, password))

    database = provide_database_interface()
    async with (await database.engine()).begin() as connection:
        # metadata.create_all fails, because Prefect declares some indexes twice.
        for table in database.Base.metadata.tables.values():
            await connection.execute(CreateTable(table))
            for index in table.indexes:
                await connection.execute(CreateIndex(index, if_not_exists=True))
    # The lifespan would only load plug-ins and start services.
    await uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="off")).serve([listener])


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, args=(sys.argv[2],), daemon=True).start()
    asyncio.run(_serve(socket.socket(fileno=int(sys.argv[1]))))
