"""Change the warehouse by writing a copy beside it and swapping that in.

Readers keep the file they opened, so they never block a run or see half of one. A kill or a full
disk can only harm the copy. Windows cannot replace an open file, so there a run waits for them.
"""

import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb

from carbonclear.files import exclusive, flush_to_disk, take_on_access, work_folder, writing
from carbonclear.platforms import REPLACES_OPEN_FILES, is_held_open, move
from carbonclear.progress import announce
from carbonclear.stopping import on_stop, uninterrupted
from carbonclear.warehouse.blank import create_blank
from carbonclear.warehouse.connection import (
    Warehouse,
    WarehouseBusyError,
    connect,
    memory_limit,
    patience_seconds,
)
from carbonclear.warehouse.schema import is_current, open_for_reading, upgrade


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
            if original is None:
                create_blank(copy)
            with connect(copy, read_only=False) as warehouse:
                limit_memory(warehouse)
                # Trying these on every column costs time, and they never win on ours.
                warehouse.execute("SET disabled_compression_methods = 'fsst,alprd'")
                upgrade(warehouse, path)
                yield warehouse
                # Closing would checkpoint too, but would not report a failure to do so.
                warehouse.execute("CHECKPOINT warehouse")
            flush_to_disk(copy)
            if original:
                take_on_access(copy, path)
            with _unchanged(path, original, wait_seconds), uninterrupted():
                if outdated:
                    outdated.unlink(missing_ok=True)
                # A log without its database would be replayed into the new one.
                _log(path).unlink(missing_ok=True)
                move(copy, path)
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
    warehouse.execute("SET memory_limit = $limit", limit=memory_limit())


@contextmanager
def database_writing(path: Path) -> Iterator[None]:
    """Turn a failed write into a message."""
    with writing(path):
        try:
            yield
        except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
            raise OSError(str(error).splitlines()[0]) from error


def _copy(path: Path, copy: Path, wait_seconds: float | None) -> tuple[int, ...] | None:
    if _stamp(path) is None:
        return None
    if _log(path).exists():
        # Opening for writing folds in the log that a crashed writer left. A reader prevents that,
        # and then the copy gets the log instead.
        with suppress(WarehouseBusyError), connect(path, read_only=False, wait_seconds=0):
            pass
    with connect(path, read_only=True, wait_seconds=wait_seconds):  # waits for any writer
        original = _stamp(path)
        shutil.copyfile(path, copy)
        if _log(path).exists():
            shutil.copyfile(_log(path), _log(copy))
    return original


@contextmanager
def _unchanged(
    path: Path, original: tuple[int, ...] | None, wait_seconds: float | None
) -> Iterator[None]:
    with ExitStack() as stack:
        if not REPLACES_OPEN_FILES:
            _wait_until_closed(path, wait_seconds)  # whoever opens it later makes the swap fail
        elif original:
            # The read lock keeps writers out between the comparison and the swap.
            stack.enter_context(connect(path, read_only=True, wait_seconds=wait_seconds))
        if _stamp(path) != original:
            raise WarehouseBusyError(
                f"Another program changed {path} while this run was writing its copy. "
                "That change is kept."
            )
        yield


def _wait_until_closed(path: Path, wait_seconds: float | None) -> None:
    wait_seconds = patience_seconds() if wait_seconds is None else wait_seconds
    deadline = time.monotonic() + wait_seconds
    while is_held_open(path):
        if time.monotonic() >= deadline:
            raise WarehouseBusyError(
                f"{path} is open in another program, still after {wait_seconds:g} s, and Windows "
                "cannot replace an open file. Close it there, also if it only reads."
            )
        announce("Waiting for another program to close the warehouse")
        time.sleep(0.2)


def _log(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


def _stamp(path: Path) -> tuple[int, ...] | None:
    if not path.exists():
        return None
    statuses = [file.stat() for file in (path, _log(path)) if file.exists()]
    return tuple(n for s in statuses for n in (s.st_ino, s.st_size, s.st_mtime_ns))
