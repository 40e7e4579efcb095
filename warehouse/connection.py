"""Open a warehouse file, and say plainly why one cannot be opened."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from carbonclear.errors import InputError, RunError
from carbonclear.platforms import means_busy
from carbonclear.temporary import temporary_folder
from carbonclear.warehouse.frames import as_frame

if TYPE_CHECKING:
    import polars as pl

# DuckDB would otherwise write its newest file format, which older clients cannot open.
_STORAGE_VERSION = "v1.0.0"
# DuckDB would otherwise download and install any extension that a query mentions.
_NO_DOWNLOADS = {"autoinstall_known_extensions": "false"}
_DEFAULT_WAIT_SECONDS = 60.0
# DuckDB's own limit is most of the machine. Beyond this one it spills to disk.
_DEFAULT_MEMORY = "600MB"
_LEAST_MEGABYTES = 100
_MEMORY_VARIABLE = "CARBONCLEAR_MEMORY_LIMIT"
_WAIT_VARIABLE = "CARBONCLEAR_WAIT_SECONDS"


class WarehouseBusyError(RunError):
    """Another process holds the file."""


class Warehouse:
    """An open warehouse. Values reach SQL as `$name` parameters, never as text."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def execute(self, statement: str, **parameters: object) -> None:
        self.connection.execute(statement, parameters)

    def rows(self, query: str, **parameters: object) -> list[dict[str, Any]]:
        result = self.connection.execute(query, parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def frame(self, query: str, **parameters: object) -> "pl.DataFrame":
        return as_frame(self.connection.sql(query, params=parameters))

    def insert(self, table: str, frame: "pl.DataFrame", **constants: object) -> None:
        """Append a frame by column name, with some more columns that have one value."""
        if frame.is_empty():
            return
        extra = "".join(f", ${name} AS {name}" for name in constants)
        self.connection.register("incoming", frame.to_arrow())
        try:
            self.execute(f"INSERT INTO {table} BY NAME SELECT *{extra} FROM incoming", **constants)
        finally:
            self.connection.unregister("incoming")

    def attach(self, path: Path | None, name: str, *, read_only: bool) -> None:
        """Make another database visible under `name`. Without a path it lives in memory."""
        mode = "READ_ONLY" if read_only else "READ_WRITE"
        if path and not (read_only or path.exists()):
            mode = f"STORAGE_VERSION '{_STORAGE_VERSION}'"
        # Without TYPE, DuckDB would open a CSV file as a database of one view.
        options = f" (TYPE duckdb, {mode})" if path else ""
        self.execute(f"ATTACH {quoted(str(path or ':memory:'))} AS {name}{options}")


def quoted(text: str) -> str:
    """A string literal, for the few places where SQL takes no parameter."""
    return "'" + text.replace("'", "''") + "'"


@contextmanager
def connect(
    path: Path | None, *, read_only: bool, wait_seconds: float | None = None
) -> Iterator[Warehouse]:
    """Open a file, waiting a bounded time for any process that holds it.

    The file is attached to a private database, so its name cannot clash with a schema's and no
    cached handle can outlive a swap.
    """
    wait_seconds = patience_seconds() if wait_seconds is None else wait_seconds
    with (
        temporary_folder("spill") as spill,
        duckdb.connect(config={"temp_directory": str(spill), **_NO_DOWNLOADS}) as connection,
    ):
        warehouse = Warehouse(connection)
        with suppress(duckdb.InvalidInputException):  # in Jupyter without widgets there is no bar
            warehouse.execute("SET enable_progress_bar = false")
        _attach_patiently(warehouse, path, read_only, wait_seconds)
        warehouse.execute("USE warehouse")
        try:
            yield warehouse
        except duckdb.OutOfMemoryException as error:
            raise RunError(
                "DuckDB ran out of memory, and nothing stored was changed. "
                f"Set {_MEMORY_VARIABLE} higher, such as 4GB, and run again."
            ) from error
        except RuntimeError as error:
            # DuckDB wraps what a signal's handler raised, which would pass for a fault to retry.
            if str(error) == "Query interrupted":
                raise error.__cause__ or KeyboardInterrupt() from None
            raise


def patience_seconds() -> float:
    """How long to wait for another process to let go of the file."""
    text = os.environ.get(_WAIT_VARIABLE)
    if text and not re.fullmatch(r"\d+(\.\d*)?", text):
        raise InputError(f"{_WAIT_VARIABLE} is '{text}'. Set it to a number of seconds.")
    return float(text) if text else _DEFAULT_WAIT_SECONDS


def memory_limit() -> str:
    text = os.environ.get(_MEMORY_VARIABLE) or _DEFAULT_MEMORY
    size = re.fullmatch(r"\s*(\d{1,7}(?:\.\d+)?)\s*([mgt])(i?b)?\s*", text.lower())
    if not size or float(size[1]) * 1000 ** "mgt".index(size[2]) < _LEAST_MEGABYTES:
        raise InputError(
            f"{_MEMORY_VARIABLE} is '{text}'. Set it to a size of {_LEAST_MEGABYTES}MB or more, "
            "such as 4GB."
        )
    return f"{size[1]}{size[2]}{size[3] or 'b'}"


def _attach_patiently(
    warehouse: Warehouse, path: Path | None, read_only: bool, wait_seconds: float
) -> None:
    deadline = time.monotonic() + wait_seconds
    while True:
        try:
            return warehouse.attach(path, "warehouse", read_only=read_only)
        except duckdb.Error as error:
            if not means_busy(str(error)):
                if read_only:
                    raise InputError(
                        f"{path} cannot be opened as a warehouse: {error}\n"
                        "Name another file with --warehouse."
                    ) from error
                raise
            if time.monotonic() >= deadline:
                holder = re.search(r"(?:held|open) in\s+(.*?\(PID \d+\))", str(error))
                unnamed = "this process" if "handle conflict" in str(error) else "another program"
                raise WarehouseBusyError(
                    f"{path} is held for writing by {holder[1] if holder else unnamed}, "
                    f"still after {wait_seconds:g} s. Close it there, or open it read-only."
                ) from error
            time.sleep(0.2)
