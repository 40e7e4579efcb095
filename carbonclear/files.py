"""Where files go, and how to write them so that a kill leaves none half done."""

import hashlib
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from carbonclear.errors import RunError
from carbonclear.progress import announce
from carbonclear.stopping import on_stop

DEFAULT_WAREHOUSE = Path("warehouse/carbonclear.duckdb")
STUDY_PAGE = "report.html"
SWEEP_PAGE = "sweep.html"
QUALITY_PAGE = "quality.html"


def folder_name(study: str) -> str:
    """The study's name if it is safe as a folder's, otherwise a safe one unique to it."""
    if re.fullmatch(r"[A-Za-z0-9]([A-Za-z0-9._-]{0,78}[A-Za-z0-9])?", study):
        return study
    readable = re.sub(r"[^A-Za-z0-9]+", "-", study).strip("-")[:40]
    return f"{readable}_{hashlib.sha256(study.encode()).hexdigest()[:12]}_"


def work_folder(warehouse: Path) -> Path:
    """Holds locks, drafts and solved blocks that are not yet published."""
    warehouse = warehouse.resolve()
    return warehouse.with_name(f"{warehouse.name}.work")


def study_work_folder(warehouse: Path, study: str) -> Path:
    return work_folder(warehouse) / "studies" / folder_name(study)


def reports_folder(warehouse: Path, study: str) -> Path:
    return warehouse.absolute().parent / "reports" / folder_name(study)


@contextmanager
def study_lock(warehouse: Path, study: str) -> Iterator[None]:
    """Let one process at a time work on a study."""
    lock = work_folder(warehouse) / "locks" / f"{folder_name(study)}.lock"
    with exclusive(lock, "Waiting for another run of this study"):
        yield


@contextmanager
def exclusive(path: Path, while_waiting: str) -> Iterator[None]:
    """Hold a lock that the operating system frees if this process dies."""
    lock = FileLock(path)
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            announce(while_waiting)
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failed write into a message."""
    try:
        yield
    except OSError as error:
        raise RunError(
            f"Could not write {path}: {error.strerror or error}\n"
            "What was stored before is unchanged. Check free space and permissions, then run again."
        ) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` once the block has written it."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with on_stop(lambda: partial.unlink(missing_ok=True)):
                yield partial
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")


def flush_to_disk(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
