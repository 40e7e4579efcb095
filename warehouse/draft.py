"""Change the warehouse by writing a copy beside it and swapping that in.

Readers keep the file they opened, so they never block a run or see half of one. A kill or a full
disk can only harm the copy.
"""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from carbonclear.errors import RunError
from carbonclear.files import exclusive, flush_to_disk, work_folder, writing
from carbonclear.stopping import on_stop, uninterrupted
from carbonclear.warehouse.connection import Warehouse, WarehouseBusyError, connect
from carbonclear.warehouse.schema import is_current, open_for_reading, upgrade

# DuckDB's own limit is most of the machine. Beyond this one it spills to disk.
_MEMORY_LIMIT = "600MB"


@contextmanager
def draft(
    path: Path,
    wait_seconds: float | None = None,
    *,
    outdated: Path | None = None,
    then: Callable[[], None] = lambda: None,
) -> Iterator[Warehouse]:
    """A writable copy that replaces the warehouse if the block ends without an error.

    Args:
        outdated: A file that must not outlive the old warehouse, even after a kill.
        then: What follows the swap before a signal may stop the process.
    """
    path = path.resolve()
    folder = work_folder(path) / "draft"
    with (
        database_writing(path),
        exclusive(folder.with_suffix(".lock"), "Waiting for another run to publish"),
        on_stop(lambda: shutil.rmtree(folder, ignore_errors=True)),
    ):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        copy = folder / "warehouse.duckdb"
        try:
            original = _copy(path, copy, wait_seconds)
            with connect(copy, read_only=False) as warehouse:
                limit_memory(warehouse)
                # Trying these on every column costs time, and they never win on ours.
                warehouse.execute("SET disabled_compression_methods = 'fsst,alprd'")
                upgrade(warehouse, path)
                yield warehouse
                # Closing would checkpoint too, but would not report a failure to do so.
                warehouse.execute("CHECKPOINT warehouse")
            flush_to_disk(copy)
            with _unchanged(path, original, wait_seconds), uninterrupted():
                if outdated:
                    outdated.unlink(missing_ok=True)
                # A log without its database would be replayed into the new one.
                _log(path).unlink(missing_ok=True)
                copy.replace(path)
                flush_to_disk(path.parent)
                then()
        finally:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def open_up_to_date(path: Path) -> Iterator[Warehouse]:
    """Open read-only, after upgrading a file that lacks this release's tables or views."""
    with open_for_reading(path) as warehouse:
        if is_current(warehouse):
            limit_memory(warehouse)
            yield warehouse
            return
    with draft(path):
        pass
    with open_up_to_date(path) as warehouse:
        yield warehouse


def limit_memory(warehouse: Warehouse) -> None:
    limit = os.environ.get("CARBONCLEAR_MEMORY_LIMIT", _MEMORY_LIMIT)
    warehouse.execute("SET memory_limit = $limit", limit=limit)


@contextmanager
def database_writing(path: Path) -> Iterator[None]:
    """Turn a failed write into a message."""
    with writing(path):
        try:
            yield
        except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
            raise OSError(str(error).splitlines()[0]) from error
        except duckdb.OutOfMemoryException as error:
            raise RunError(
                f"DuckDB ran out of memory while writing {path}, which is unchanged. "
                "Set CARBONCLEAR_MEMORY_LIMIT higher, such as 4GB, and run again."
            ) from error


def _copy(path: Path, copy: Path, wait_seconds: float | None) -> tuple[int, ...] | None:
    if _stamp(path) is None:
        return None
    # Opening waits for any writer. A log that a crashed one left behind is folded in by
    # opening the file for writing.
    with connect(path, read_only=not _log(path).exists(), wait_seconds=wait_seconds):
        pass
    original = _stamp(path)
    shutil.copy(path, copy)
    return original


@contextmanager
def _unchanged(
    path: Path, original: tuple[int, ...] | None, wait_seconds: float | None
) -> Iterator[None]:
    # The read lock keeps writers out between the comparison and the swap.
    with connect(path if original else None, read_only=bool(original), wait_seconds=wait_seconds):
        if _stamp(path) != original or (original and _log(path).exists()):
            raise WarehouseBusyError(
                f"Another program changed {path} while this run was writing its copy. "
                "That change is kept."
            )
        yield


def _log(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


def _stamp(path: Path) -> tuple[int, ...] | None:
    if not path.exists():
        return None
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns
