"""`carbonclear clean`."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from filelock import FileLock, Timeout
from typer import Option

from carbonclear.cli import options
from carbonclear.cli.terminal import say, shown
from carbonclear.files import DEFAULT_WAREHOUSE, work_folder
from carbonclear.temporary import abandoned_folders


def clean(
    dry_run: Annotated[bool, Option("--dry-run", help="Only list what would go.")] = False,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Remove what stopped runs left: temporary folders, drafts and batches never published."""
    count = 0
    for folder in _leftovers(work_folder(warehouse)):
        size = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
        if not dry_run:
            shutil.rmtree(folder, ignore_errors=True)
        say(f"{'Would remove' if dry_run else 'Removed'} {shown(folder)} ({size / 1e6:,.1f} MB)")
        count += 1
    if not count:
        say("Nothing is left over.")


def _leftovers(work: Path) -> Iterator[Path]:
    """Each is given while its lock is held, so that no run can be using it."""
    yield from abandoned_folders()
    locks = {f: work / "locks" / f"{f.name}.lock" for f in sorted(work.glob("studies/*"))}
    for folder, lock in (locks | {work / "draft": work / "draft.lock"}).items():
        if folder.exists():
            with suppress(Timeout), FileLock(lock, blocking=False):
                yield folder
