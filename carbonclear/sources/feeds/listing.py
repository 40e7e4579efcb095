"""Find the files of a feed, in the order of the revision rule, and tell which are finished."""

import glob
import os
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from carbonclear.errors import InputError
from carbonclear.sources.building.order import natural_key
from carbonclear.sources.tables.text import shown_path

MAX_FEED_FILES = 20_000
_TABLES = re.compile(r"(?i)(\.(csv|tsv|txt|dat|xls[xm]?|ods|parquet|pq|zip|gz))+$")
# What browsers, editors and transfer programs call a file until it is finished.
_UNFINISHED = re.compile(r"(?i)^[.~]|(~|\.(te?mp|part|partial|filepart|crdownload|download))$")
_NOTES = re.compile(r"(?i)(readme|licen[cs]e|notes?|manifest)\b")
_WILDCARD = re.compile(r"[*?\[]")


@dataclass(frozen=True)
class Listing:
    """`paths` are by name, in the rule's order. `ignored` are files that hold no table."""

    name: str
    paths: dict[str, Path]
    ignored: list[str]


def is_feed(path: Path) -> bool:
    """Whether a series key names a folder or a pattern."""
    root, pattern = _split(path)
    return bool(pattern) or os.path.isdir(root)  # noqa: PTH112 - Path raises on a name too long


def list_feed(path: Path) -> Listing:
    """A folder stands for the tables in it, at any depth."""
    root, pattern = _split(path)
    # Names start at the folder, so they stay the same wherever a later run starts.
    feed, paths, ignored = PurePosixPath(root.name, pattern).as_posix(), {}, []
    for found in _matches(root, pattern):
        name = PurePosixPath(root.name, *found.relative_to(root).parts).as_posix()
        name = name.encode(errors="replace").decode()
        if pattern or (_TABLES.search(found.name) and not _NOTES.match(found.name)):
            paths[name] = found
        else:
            ignored.append(name)
        if len(paths) + len(ignored) > MAX_FEED_FILES:
            raise InputError(
                f"{shown_path(path)}: there are more files than the limit of {MAX_FEED_FILES:,}. "
                "Move old ones out, since stored days stay, or name fewer with a pattern."
            )
    if not paths:
        cause = "no file matches" if pattern else "the folder has no CSV, Excel or Parquet file"
        raise InputError(f"{shown_path(path)}: {cause}. Check the path and its spelling.")
    return Listing(feed, {name: paths[name] for name in sorted(paths, key=rank)}, sorted(ignored))


def rank(name: str) -> tuple[object, ...]:
    """Where files overlap, the last under this key counts.

    >>> sorted(["d/1_v10.csv", "d/1_v2.csv", "d/1-final.csv", "d/1.csv"], key=rank)
    ['d/1.csv', 'd/1-final.csv', 'd/1_v2.csv', 'd/1_v10.csv']
    """
    return [natural_key(part)[0] for part in _TABLES.sub("", name).casefold().split("/")], name


def stamp_of(path: Path) -> tuple[int, ...]:
    """Empty if the file has gone. A copy can keep an old time of change, but not its ctime."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def age_seconds(stamp: tuple[int, ...]) -> float:
    return time.time() - stamp[0] / 1e9


def wait_to_settle(stamps: Sequence[tuple[int, ...]], seconds: float) -> None:
    """Wait until the youngest is this old. A file whose stamp then differs is being written."""
    youngest = min((age_seconds(stamp) for stamp in stamps if stamp), default=seconds)
    time.sleep(min(max(seconds - youngest, 0), seconds))


def _split(path: Path) -> tuple[Path, str]:
    """The folder, and the pattern below it. A name that exists is never a pattern."""
    for at, part in enumerate(path.parts):
        if _WILDCARD.search(part) and not os.path.lexists(Path(*path.parts[: at + 1])):
            return Path(*path.parts[:at]), "/".join(path.parts[at:])
    return path, ""


def _matches(root: Path, pattern: str) -> Iterator[Path]:
    # Path.glob would also enter hidden folders, where transfer programs keep unfinished files.
    for name in glob.iglob(pattern or "**", root_dir=root, recursive=True):  # noqa: PTH207
        if (path := root / name).is_file() and not _UNFINISHED.search(path.name):
            yield path
