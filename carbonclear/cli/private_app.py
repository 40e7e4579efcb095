"""Prefect's API for the private server, in which only the routes that a run calls are built."""

import base64
import hmac
from functools import cached_property

from fastapi import FastAPI
from prefect.server.api import admin, artifacts, csrf_token, events, flow_runs, flows, root
from prefect.server.database import provide_database_interface
from sqlalchemy.orm import configure_mappers
from sqlalchemy.schema import CreateIndex, CreateTable
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

_USED_BY_A_RUN = (root, admin, csrf_token, flows, flow_runs, events, artifacts)


class PrivateApp:
    """Any other request goes to Prefect's whole app, which takes most of a second to build."""

    def __init__(self, password: str) -> None:
        self._authorization = b"Basic " + base64.b64encode(password.encode())
        self._routes, self._subjects = FastAPI(), {"hello"}
        for module in _USED_BY_A_RUN:
            self._routes.include_router(module.router, prefix="/api")
            self._subjects.add(module.router.prefix.strip("/"))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # A websocket gives the password in its first message, which Prefect's route checks.
        given = dict(scope["headers"]).get(b"authorization", b"")
        app: ASGIApp
        if scope["type"] == "http" and not hmac.compare_digest(given, self._authorization):
            app = Response(status_code=401)
        elif scope["path"].removeprefix("/api/").partition("/")[0] in self._subjects:
            app = self._routes
        else:
            app = self._whole
        await app(scope, receive, send)

    @cached_property
    def _whole(self) -> FastAPI:
        from prefect.server.api.server import create_app

        return create_app(ephemeral=True, webserver_only=True)


async def create_tables() -> None:
    configure_mappers()
    database = provide_database_interface()
    async with (await database.engine()).begin() as connection:
        # metadata.create_all fails, because Prefect declares some indexes twice.
        for table in database.Base.metadata.tables.values():
            await connection.execute(CreateTable(table))
            for index in table.indexes:
                await connection.execute(CreateIndex(index, if_not_exists=True))
