"""Read the series that one key of a scenario names: a file, a folder or a pattern."""

from dataclasses import replace
from pathlib import Path

from carbonclear.sources.feeds.listing import is_feed
from carbonclear.sources.feeds.read import read_feed
from carbonclear.sources.source import Files
from carbonclear.sources.tables.request import Request
from carbonclear.sources.tables.series_file import SeriesFile, read_series_file


def read_series_key(path: Path, request: Request, files: Files) -> SeriesFile:
    """Read `path` as the scenario's `[columns]` say, and record its hash and its warnings."""
    request = replace(request, layout=files.layouts.get(request.key, request.layout))
    if is_feed(path):
        read = read_feed(path, request, files)
    else:
        read = read_series_file(*files.read(path), request)
    files.noted(read.table)
    return read
