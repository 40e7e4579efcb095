"""Temporary folders, which a later command removes if their process was killed."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from carbonclear.stopping import on_stop

_KINDS = ("spill", "prefect")
_LOCK = "in-use.lock"
# A folder without a lock is older than locks, or so new that it is about to get one.
_SECONDS_WITHOUT_LOCK = 3600


@contextmanager
def temporary_folder(kind: str) -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix=f"carbonclear-{kind}-"))
    lock = FileLock(folder / _LOCK, thread_local=False)

    def remove() -> None:
        lock.release(force=True)  # Windows cannot remove an open file
        shutil.rmtree(folder, ignore_errors=True)

    try:
        lock.acquire()
        with on_stop(remove):
            yield folder
    finally:
        remove()


def abandoned_folders() -> Iterator[Path]:
    for kind in _KINDS:
        for folder in sorted(Path(tempfile.gettempdir()).glob(f"carbonclear-{kind}-*")):
            with suppress(OSError):  # in use, gone, or another user's
                if (folder / _LOCK).exists():
                    with FileLock(folder / _LOCK, blocking=False):
                        pass
                elif time.time() - folder.stat().st_mtime < _SECONDS_WITHOUT_LOCK:
                    continue
                yield folder
