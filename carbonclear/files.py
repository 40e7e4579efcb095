"""Where files go, and how to write them so that a kill leaves none half done."""

import hashlib
import re
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from carbonclear.errors import RunError
from carbonclear.platforms import change_owner, is_device_name, is_held_open, is_root, move
from carbonclear.platforms import flush_to_disk as flush_to_disk
from carbonclear.progress import announce
from carbonclear.stopping import on_stop
from carbonclear.temporary import temporary_folder

DEFAULT_WAREHOUSE = Path("warehouse/carbonclear.duckdb")
STUDY_PAGE = "report.html"
SWEEP_PAGE = "sweep.html"
QUALITY_PAGE = "quality.html"
_PLAIN_NAME = re.compile(r"[A-Za-z0-9]([A-Za-z0-9._-]{0,78}[A-Za-z0-9])?")


def folder_name(study: str) -> str:
    """A safe name for a folder, which no other study has even on a disk that ignores case."""
    if _is_plain(study) and study == study.lower():
        return study
    return _hashed_name(study)


def _is_plain(study: str) -> bool:
    return _PLAIN_NAME.fullmatch(study) is not None and not is_device_name(study)


def _hashed_name(study: str) -> str:
    readable = re.sub(r"[^A-Za-z0-9]+", "-", study).strip("-")[:40]
    return f"{readable}_{hashlib.sha256(study.encode()).hexdigest()[:12]}_"


def work_folder(warehouse: Path) -> Path:
    """Holds locks, drafts and solved blocks that are not yet published."""
    warehouse = warehouse.resolve()
    return warehouse.with_name(f"{warehouse.name}.work")


def study_work_folder(warehouse: Path, study: str) -> Path:
    return work_folder(warehouse) / "studies" / folder_name(study)


def reports_folder(warehouse: Path, study: str) -> Path:
    """Each warehouse has its own, so that a backup beside it cannot delete them."""
    name = "reports" if warehouse.name == DEFAULT_WAREHOUSE.name else f"{warehouse.name}.reports"
    reports = warehouse.absolute().parent / name
    return reports / _name_among(reports, study)


def _name_among(reports: Path, study: str) -> str:
    """People look for reports by the study's own name, so the first of `Year` and `year` keeps it.

    The rule is the same on every disk, so that the folders can be copied to one that ignores case.
    """
    hashed, taken = _hashed_name(study), []
    with suppress(OSError):
        taken = [path.name for path in reports.iterdir()]
    if hashed in taken or not _is_plain(study):
        return hashed
    is_anothers = study not in taken and study.lower() in map(str.lower, taken)
    return hashed if is_anothers else study


@contextmanager
def study_lock(warehouse: Path, study: str) -> Iterator[None]:
    """Let one process at a time work on a study."""
    lock = work_folder(warehouse) / "locks" / f"{folder_name(study)}.lock"
    with exclusive(lock, "Waiting for another run of this study"):
        try:
            yield
        finally:
            _hand_back(warehouse, reports_folder(warehouse, study))


def _hand_back(warehouse: Path, reports: Path) -> None:
    """What root's run left beside another user's warehouse must not lock that user out."""
    with suppress(OSError):
        if is_root() and (owner := warehouse.stat()).st_uid != 0:
            work = work_folder(warehouse)
            for path in (work, *work.rglob("*"), reports.parent, reports, *reports.rglob("*")):
                with suppress(OSError):
                    if path.lstat().st_uid == 0 and (path.is_dir() or path.lstat().st_nlink == 1):
                        change_owner(path, owner.st_uid, owner.st_gid)


def take_on_access(new: Path, old: Path) -> bool:
    """Give a file another's mode, group and owner. Says whether the system allowed the last."""
    status = old.stat()
    for owner in (status.st_uid, -1):
        with suppress(OSError):
            change_owner(new, owner, status.st_gid)
            break
    new.chmod(stat.S_IMODE(status.st_mode))
    return new.stat().st_uid == status.st_uid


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
        cause, fix = error.strerror or error, "Check free space and permissions"
        if isinstance(error, PermissionError) and is_held_open(path):
            cause, fix = "another program has it open.", "Close it there"
        raise RunError(
            f"Could not write {path}: {cause}\n"
            f"What was stored before is unchanged. {fix}, then run again."
        ) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` once the block has written it.

    A link is followed, and a pipe, a device or a file with several names is written through.
    """
    with writing(path):
        is_plain = not path.exists() or (path.is_file() and path.stat().st_nlink == 1)
        if not is_plain or _is_own_stream(path):
            with temporary_folder("spill") as folder:
                yield folder / "content"
                _write_through(folder / "content", path)
            return
        path = path.resolve()
        partial = path.with_name(f".{uuid.uuid4().hex}.partial")
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with on_stop(lambda: partial.unlink(missing_ok=True)):
                yield partial
            if path.exists() and not take_on_access(partial, path):
                _write_through(partial, path)
            else:
                move(partial, path)
        finally:
            partial.unlink(missing_ok=True)


def _write_through(content: Path, path: Path) -> None:
    # Opening our own output anew would empty a file that the shell appends to.
    mode = "ab" if _is_own_stream(path) else "wb"
    with content.open("rb") as source, path.open(mode) as target:
        shutil.copyfileobj(source, target)


def _is_own_stream(path: Path) -> bool:
    return re.fullmatch(r"/dev/std(out|err)|/(dev|proc/self)/fd/\d+", str(path)) is not None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def remove_folder(folder: Path) -> str | None:
    """Remove as much of it as can be. If any is left, say why. A link is removed, not followed."""
    shutil.rmtree(folder, ignore_errors=True)
    try:
        if folder.is_symlink() or not folder.is_dir():
            folder.unlink(missing_ok=True)
        else:
            shutil.rmtree(folder)  # this time for the cause
    except OSError as error:
        return error.strerror or str(error)
    return None
