"""`carbonclear clean`."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from filelock import FileLock, Timeout
from typer import Option

from carbonclear.cli import options
from carbonclear.cli.terminal import say, shown
from carbonclear.errors import RunError
from carbonclear.files import DEFAULT_WAREHOUSE, remove_folder, work_folder, writing
from carbonclear.temporary import abandoned_folders


def clean(
    dry_run: Annotated[bool, Option("--dry-run", help="Only list what would go.")] = False,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Remove what stopped runs left: temporary folders, drafts and batches never published."""
    found, left = 0, 0
    for folder in _leftovers(work_folder(warehouse)):
        found += 1
        described = f"{shown(folder)} ({_size(folder) / 1e6:,.1f} MB)"
        if dry_run:
            say(f"Would remove {described}")
        elif cause := remove_folder(folder):
            left += 1
            say(f"Could not remove {shown(folder)}: {cause}", "yellow", to_stderr=True)
        else:
            say(f"Removed {described}")
    if left:
        raise RunError(
            f"{left} of {found} leftovers are still there. Check their owner and permissions, "
            "then run again."
        )
    if not found:
        say("Nothing is left over.")


def _size(folder: Path) -> int:
    """The bytes of the files that can be seen."""
    size = 0
    for path in folder.rglob("*"):
        with suppress(OSError):
            size += path.lstat().st_size if path.is_file() else 0
    return size


def _leftovers(work: Path) -> Iterator[Path]:
    """Each is given while its lock is held, so that no run can be using it."""
    yield from abandoned_folders()
    locks = {f: work / "locks" / f"{f.name}.lock" for f in sorted(work.glob("studies/*"))}
    for folder, lock in (locks | {work / "draft": work / "draft.lock"}).items():
        if folder.exists():
            with writing(lock), suppress(Timeout), FileLock(lock, blocking=False):
                yield folder
