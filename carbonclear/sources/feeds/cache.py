"""Keep the rows of a feed's files between runs, so that only new and changed files are read."""

import hashlib
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import polars as pl
from pydantic import TypeAdapter

from carbonclear.errors import RunError
from carbonclear.files import replacing
from carbonclear.sources.feeds.parsing import Parsed
from carbonclear.sources.feeds.state import FeedFile
from carbonclear.sources.tables.request import Request

_FILES = TypeAdapter(list[FeedFile])


class Cache:
    """One Parquet file for each key. Without it, a run is slower and gives the same."""

    def __init__(self, folder: Path | None, request: Request) -> None:
        self._path = folder and folder / f"{request.key}.parquet"
        self._request = request
        reader = (version("carbonclear"), request.timing, request.layout, request.if_none)
        self._reader = hashlib.sha256(repr(reader).encode()).hexdigest()

    def load(self) -> dict[str, Parsed]:
        """By name, the files that the request would still read as it did."""
        with suppress(OSError, ValueError, KeyError, pl.exceptions.PolarsError):
            if self._path:
                with self._path.open("rb") as stream:
                    kept = pl.read_parquet_metadata(stream)
                if kept["reader"] == self._reader:
                    return self._parsed(_FILES.validate_json(kept["files"]), self._path)
        return {}

    def save(self, files: list[Parsed]) -> None:
        if self._path and files:
            rows = pl.concat([parsed.rows for parsed in files], how="diagonal", rechunk=True)
            index = _FILES.dump_json([parsed.file for parsed in files]).decode()
            with suppress(RunError), replacing(self._path) as partial, partial.open("wb") as stream:
                rows.write_parquet(stream, metadata={"reader": self._reader, "files": index})

    def _parsed(self, files: list[FeedFile], path: Path) -> dict[str, Parsed]:
        rows, parsed, offset = pl.read_parquet(path.read_bytes()), {}, 0
        picks = {
            offered: {column.name for column in self._request.pick(offered)}
            for offered in {file.offered for file in files}
        }
        for file, length in zip(files, rows["file"].rle().struct.field("len"), strict=True):
            # A table of days by hours offers no names. It is read as the key's only series.
            picked = picks[file.offered] or {column.name for column in self._request.known}
            if picked == set(file.picked):
                own = rows.slice(offset, length)["file", "line", "interval_start", *file.picked]
                parsed[file.name] = Parsed(file, own)
            offset += length
        return parsed
