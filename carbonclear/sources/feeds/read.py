"""Read a folder or a pattern as if it were one series file."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import SAMPLE_ROWS, Finding, OffendingRow, warning
from carbonclear.sources.feeds import merging
from carbonclear.sources.feeds.intake import Intake, take_in
from carbonclear.sources.feeds.listing import Listing, list_feed
from carbonclear.sources.feeds.state import Feed, FeedFile
from carbonclear.sources.source import Files
from carbonclear.sources.tables.request import Request
from carbonclear.sources.tables.series_file import SeriesFile
from carbonclear.sources.tables.table import Table

_FAULTS = pl.Schema({"line": pl.Int64(), "column": pl.String(), "fault": pl.String()})


def read_feed(path: Path, request: Request, files: Files) -> SeriesFile:
    """The merged table is null where a value is absent or flawed. `files.feeds` learns why."""
    listing = list_feed(path)
    intake = take_in(listing, request, files.feeds)
    parsed = list(intake.parsed.values())
    usable = [p.file for p in parsed if p.file.name not in intake.refused]
    if not usable:
        raise InputError(_nothing_to_read(listing, intake))
    merging.refuse_stray_times(listing.name, parsed)
    names = list(dict.fromkeys(name for file in usable for name in file.picked))
    rows, flaws = merging.stacked(parsed, intake.minutes)
    rows = rows.select("file", "line", "interval_start", *names)
    merged = merging.latest(rows)
    flaws = merging.unmended(flaws, merged, names)
    longest = files.feeds.settings.fill_minutes
    merged, filled = merging.with_gaps_filled(merged, names, intake.minutes, longest)
    feed = Feed(
        name=f"{listing.name} ({request.key})" if listing.name in files.hashes else listing.name,
        key=request.key,
        minutes=intake.minutes,
        zone=usable[0].zone,
        files=tuple(p.file for p in parsed),
        rows=rows,
        flaws=tuple(flaws),
        filled=filled,
        refused=tuple(intake.refused.values()),
        unsettled=tuple(intake.unsettled),
    )
    files.feeds.read.append(feed)
    state = [(f.name, f.sha256) for f in feed.files], feed.refused, feed.unsettled
    files.hashes[feed.name] = hashlib.sha256(repr(state).encode()).hexdigest()
    headers = {name: header for file in usable for name, header in file.headers.items()}
    table = Table(
        file=feed.name,
        frame=merged.select("line", pl.col(names).fill_nan(None), "interval_start"),
        headers=headers,
        required={name: headers[name] for name in names},
        faults=_FAULTS.to_frame(),
        other_headers=tuple(dict.fromkeys(h for file in usable for h in file.other_headers)),
        units={name: unit for file in usable for name, unit in file.units.items()},
        currencies={code: row for file in usable for code, row in file.currencies.items()},
        notes=(*_gathered(feed.name, usable), *_own_notes(feed, listing, names)),
    )
    offered = tuple(dict.fromkeys(name for file in usable for name in file.offered))
    return SeriesFile(table, feed.minutes, offered, is_feed=True)


def _nothing_to_read(listing: Listing, intake: Intake) -> str:
    if not intake.refused:
        return f"{listing.name}: its files are still being written. Run again when they are whole."
    first, *others = intake.refused.values()
    more = f"\nNor can the other {len(others):,} of {listing.name} be read." if others else ""
    return first.message + more


def _gathered(feed: str, files: Iterable[FeedFile]) -> list[Finding]:
    """One warning for each kind, and not one for each file. The newest files' rows are shown."""
    kinds: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for note in (note for file in files for note in file.notes):
        kinds[note.expectation, note.severity].append(note)
    gathered = []
    for notes in kinds.values():
        last = notes[-1]
        samples = [
            OffendingRow(None, f"{note.file}{f', line {r.line}' if r.line else ''}: {r.value}")
            for note in notes[-SAMPLE_ROWS:]
            for r in note.samples[: max(SAMPLE_ROWS // len(notes), 1)]
        ]
        outcome = last.outcome and f"in {last.file}, {last.outcome}"
        if outcome and len(notes) > 1:
            outcome += f", and likewise in {len(notes) - 1:,} more of its files"
        count = sum(note.offending_rows for note in notes)
        gathered.append(
            replace(last, file=feed, samples=tuple(samples), offending_rows=count, outcome=outcome)
        )
    return gathered


def _own_notes(feed: Feed, listing: Listing, names: list[str]) -> list[Finding]:
    def noted(expectation: str, outcome: str, advice: str, rows: Iterable[str]) -> list[Finding]:
        found = [OffendingRow(None, row) for row in rows]
        return warning(feed.name, expectation, advice, found, outcome=outcome)

    changes = merging.overridden(feed.rows, names)
    return [
        *noted(
            "only tables in the folder",
            "# [file is|files are] not read",
            "To read such files, name them with a pattern.",
            listing.ignored,
        ),
        *noted(
            "finished files",
            "# [file is|files are] still being written, and [is|are] left for the next run",
            "A text file is finished when it no longer changes and its last line has ended.",
            feed.unsettled,
        ),
        *noted(
            "files that agree where they overlap",
            "# [file revises|files revise] an earlier one",
            "The file whose name sorts last counts. Rename or remove one that should not.",
            (f"{pair}: {count:,} of its values" for pair, count in reversed(changes)),
        ),
    ]
