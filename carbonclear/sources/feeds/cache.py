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

    def load(self) -> dict[str, Parsed]:
        """The files by name, if the request would still read them as it did."""
        with suppress(OSError, ValueError, KeyError, pl.exceptions.PolarsError):
            if self._path:
                data = self._path.read_bytes()
                kept = pl.read_parquet_metadata(data)
                files = _FILES.validate_json(kept["files"])
                if kept["reader"] == self._reader(files):
                    return _split(files, pl.read_parquet(data))
        return {}

    def save(self, parsed: list[Parsed]) -> None:
        if self._path and parsed:
            rows = pl.concat([each.rows for each in parsed], how="diagonal", rechunk=True)
            files = [each.file for each in parsed]
            kept = {"reader": self._reader(files), "files": _FILES.dump_json(files).decode()}
            with suppress(RunError), replacing(self._path) as partial, partial.open("wb") as stream:
                rows.write_parquet(stream, metadata=kept)

    def _reader(self, files: list[FeedFile]) -> str:
        """A hash of all that decides what these files' bytes are read as."""
        request = self._request
        offers = sorted({file.offered for file in files})
        picks = [[column.name for column in request.pick(offered)] for offered in offers]
        known = [column.name for column in request.known], sorted(request.in_grid or ())
        reader = (version("carbonclear"), request.timing, request.layout, known, picks)
        return hashlib.sha256(repr(reader).encode()).hexdigest()


def _split(files: list[FeedFile], rows: pl.DataFrame) -> dict[str, Parsed]:
    parsed, offset = {}, 0
    for file, length in zip(files, rows["file"].rle().struct.field("len"), strict=True):
        own = rows.slice(offset, length)["file", "line", "interval_start", *file.picked]
        parsed[file.name] = Parsed(file, own)
        offset += length
    return parsed
