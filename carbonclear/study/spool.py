"""Cleared batches on disk, between their solve and their publication, so that none is lost."""

import shutil
import uuid
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

import polars as pl
from pydantic import TypeAdapter

from carbonclear.files import flush_to_disk, writing
from carbonclear.study.batch import ClearedBatch
from carbonclear.warehouse.schema import current_version
from carbonclear.warehouse.studies import Block

_BLOCKS = TypeAdapter(list[Block])


class Spool:
    """A folder for each batch. One gets its final name only when it is whole."""

    def __init__(self, work_folder: Path) -> None:
        self._folder = work_folder / f"batches-v{current_version()}"

    def keep(self, cleared: ClearedBatch) -> None:
        partial = self._folder / f"{cleared.blocks[0].day}-{uuid.uuid4().hex}.partial"
        files = {f"{name}.parquet": content for name, content in cleared.files.items()}
        with writing(self._folder):
            partial.mkdir(parents=True)
            for name, content in (
                files | {"blocks.json": _BLOCKS.dump_json(cleared.blocks)}
            ).items():
                (partial / name).write_bytes(content)
                flush_to_disk(partial / name)
            partial.rename(partial.with_suffix(".batch"))

    def batches(self, wanted: Iterable[Block]) -> dict[Path, list[Block]]:
        """Batches that hold only wanted blocks, and none of them twice, in order of time."""
        remaining, found = set(wanted), {}
        for folder, blocks in self._all().items():
            if remaining.issuperset(blocks):
                remaining.difference_update(blocks)
                found[folder] = blocks
        return found

    def lacking(self, wanted: list[Block], current: Iterable[Block]) -> list[Block]:
        """Those of the wanted blocks that are not here. Batches that are not current go."""
        usable = set(current)
        self._remove(f for f, blocks in self._all().items() if not usable.issuperset(blocks))
        self._remove(self._folder.glob("*.partial"))
        for other in set(self._folder.parent.glob("*-v*")) - {self._folder}:
            shutil.rmtree(other)  # another release's batches
        held = {block for blocks in self.batches(wanted).values() for block in blocks}
        return [block for block in wanted if block not in held]

    def discard(self, blocks: Collection[Block]) -> None:
        self._remove(f for f, held in self._all().items() if not set(held).isdisjoint(blocks))
        for folder in (self._folder, self._folder.parent):
            with suppress(OSError):
                folder.rmdir()  # only if it is empty

    def _all(self) -> dict[Path, list[Block]]:
        return {
            folder: _BLOCKS.validate_json((folder / "blocks.json").read_bytes())
            for folder in sorted(self._folder.glob("*.batch"))
        }

    def _remove(self, folders: Iterable[Path]) -> None:
        for folder in list(folders):
            # Renaming first means that a kill cannot leave a batch with some files missing.
            shutil.rmtree(folder.rename(folder.with_suffix(".partial")))


def kept_frame(folders: Iterable[Path], what: str) -> pl.DataFrame:
    """The verdicts, audits, fingerprints, totals or payments of some batches."""
    paths = [path for folder in folders for path in sorted(folder.glob(f"??????.{what}.parquet"))]
    return pl.concat([pl.read_parquet(path, glob=False) for path in paths] or [pl.DataFrame()])


def kept_rows(folders: Iterable[Path], jobs: Collection[str]) -> dict[str, list[Path]]:
    """The files with these jobs' rows, in order of time, by `results` table."""
    files = defaultdict(list)
    for path in (path for folder in folders for path in sorted(folder.glob("*.*.*.parquet"))):
        _, job, table, _ = path.name.split(".")
        if job in jobs:
            files[table].append(path)
    return files
