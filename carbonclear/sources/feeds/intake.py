"""Take in a feed's files: read those that are new and finished, and refuse the misfits."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.feeds.cache import Cache
from carbonclear.sources.feeds.listing import Listing, age_seconds, stamp_of, wait_to_settle
from carbonclear.sources.feeds.parsing import Parsed, is_text, parse
from carbonclear.sources.feeds.state import FeedFile, Feeds, Refusal
from carbonclear.sources.limits import MAX_SERIES_VALUES, refuse_above
from carbonclear.sources.tables import units
from carbonclear.sources.tables.clocks import NO_ZONE
from carbonclear.sources.tables.columns import header_key
from carbonclear.sources.tables.request import Request
from carbonclear.sources.tables.text import read_bytes

# A writer that has stalled in the middle of a number is given this long to go on.
_CUT_OFF_SECONDS = 600
_FEWEST_FILES_FOR_A_HABIT = 3
_LINE_ENDS = (b"\n", b"\r", b"\n\0")
# A load profile's factor and its total in MW are read into one column.
_FACTORS = ("factor", "loadfactor", "scale", "multiplier")
_OF_FUEL = units.FUEL_PRICE.factors.keys() - {"money"}


@dataclass
class Intake:
    """`parsed` is by name, in the order of the revision rule."""

    parsed: dict[str, Parsed] = field(default_factory=dict)
    refused: dict[str, Refusal] = field(default_factory=dict)
    unsettled: list[str] = field(default_factory=list)
    minutes: int = 60


def take_in(listing: Listing, request: Request, feeds: Feeds) -> Intake:
    cache, intake = Cache(feeds.cache, request), Intake()
    known = cache.load()
    stamps = {name: stamp_of(path) for name, path in listing.paths.items()}
    new = {name for name in stamps if name not in known or known[name].file.stamp != stamps[name]}
    wait_to_settle([stamps[name] for name in new], feeds.settings.settle_seconds)
    values = 0
    for name in listing.paths:
        # A file that is being rewritten, or is now unreadable, still shows which days it had.
        if name in known:
            intake.parsed[name] = known[name]
        if name in new:
            _read(intake, listing, name, stamps[name], request)
        if parsed := intake.parsed.get(name):
            values += len(parsed.rows) * len(parsed.file.picked)
            refuse_above(MAX_SERIES_VALUES, values, "values", listing.name)

    intake.minutes = _step([parsed.file for parsed in intake.parsed.values()]) or _step_between(
        [parsed.rows for parsed in intake.parsed.values()], request.timing.usual_minutes
    )
    # The step decides where an interval starts that is named by its end, and what MWh are in MW.
    stepped = replace(request, timing=replace(request.timing, stated_minutes=intake.minutes))
    for name, parsed in list(intake.parsed.items()):
        is_usable = name not in intake.refused and name not in intake.unsettled
        if is_usable and parsed.file.is_sparse and parsed.file.minutes != intake.minutes:
            _read(intake, listing, name, stamps[name], stepped, again=True)
    if [id(p) for p in intake.parsed.values()] != [id(p) for p in known.values()]:
        cache.save(list(intake.parsed.values()))

    files = [parsed.file for parsed in intake.parsed.values()]
    for file, cause in (*_misfits(files, intake.minutes), *_strays(files)):
        intake.refused.setdefault(file.name, Refusal(file.name, file.sha256, cause))
    for name in intake.refused.keys() & intake.parsed.keys():
        intake.parsed[name] = intake.parsed[name].spoiled(intake.refused[name].message)
    return intake


def _read(
    intake: Intake,
    listing: Listing,
    name: str,
    stamp: tuple[int, ...],
    request: Request,
    *,
    again: bool = False,
) -> None:
    path, sha256, known = listing.paths[name], "", intake.parsed.get(name)
    try:
        data = read_bytes(path, name)
        if stamp_of(path) != stamp or _may_be_cut_off(data, stamp, listing):
            intake.unsettled.append(name)
            return
        sha256 = hashlib.sha256(data).hexdigest()
        if known and known.file.sha256 == sha256 and not again:
            intake.parsed[name] = replace(known, file=replace(known.file, stamp=stamp))
        else:
            intake.parsed[name] = parse(data, name, stamp, request)
    except InputError as error:
        if stamp_of(path) != stamp or not stamp:  # it was renamed or removed meanwhile
            intake.unsettled.append(name)
        else:
            intake.refused[name] = Refusal(name, sha256, str(error))


def _may_be_cut_off(data: bytes, stamp: tuple[int, ...], listing: Listing) -> bool:
    """Whether a young file is empty, or ends within a line where the feed's others do not."""
    if age_seconds(stamp) > _CUT_OFF_SECONDS or data.endswith(_LINE_ENDS) or not is_text(data):
        return False
    paths = list(listing.paths.values())
    return not data or any(map(_ends_a_line, {*paths[:2], *paths[-2:]}))


def _ends_a_line(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            stream.seek(-2, 2)
            return stream.read().endswith(_LINE_ENDS)
    except OSError:
        return False


def _step(files: list[FeedFile]) -> int | None:
    """That of most files, and of the first among equals."""
    steps = Counter(file.minutes for file in files if not file.is_sparse)
    return steps.most_common(1)[0][0] if steps else None


def _step_between(frames: list[pl.DataFrame], usual_minutes: int) -> int:
    """For files of a row or two each, such as a price a day."""
    starts = sorted({start for rows in frames for start in rows["interval_start"]})
    steps = pl.Series(starts, dtype=pl.Datetime("us")).diff().dt.total_minutes().drop_nulls()
    step = steps.mode().min()
    return min(step, 1440) if isinstance(step, int) and step else usual_minutes


def _misfits(files: list[FeedFile], minutes: int) -> Iterator[tuple[FeedFile, str]]:
    """The files that would be misread if they were joined with the others, each with the cause."""
    zone = next((zone for zone, _ in Counter(f.zone for f in files).most_common(1)), "")
    kinds: dict[str, Counter[str]] = {}
    for file in files:
        for column in file.picked:
            kinds.setdefault(column, Counter())[_kind(file, column)] += 1
    mixed = {column: seen.most_common(1)[0][0] for column, seen in kinds.items() if len(seen) > 1}
    name_a_zone = "Give the clock of the feed's times as zone under [columns]."
    for file in files:
        if any(note.expectation == NO_ZONE for note in file.notes):
            yield file, f"{file.name}: its clocks change, and it states no zone. {name_a_zone}"
        elif file.zone != zone:
            own, theirs = (z.upper() or "no stated zone" for z in (file.zone, zone))
            yield file, f"{file.name}: it is in {own}, and other files in {theirs}. {name_a_zone}"
        elif file.minutes != minutes:
            cause = f"it has a row every {file.minutes} minutes, and other files every {minutes}"
            yield file, f"{file.name}: {cause}. Give files of another step a study of their own."
        for column in mixed.keys() & set(file.picked):
            if (kind := _kind(file, column)) != mixed[column]:
                cause = f"'{file.headers[column]}' is {kind}, and in other files {mixed[column]}"
                yield file, f"{file.name}: {cause}. Give all files the same unit."


def _strays(files: list[FeedFile]) -> Iterator[tuple[FeedFile, str]]:
    """Each day needs every series, so a name that one short file alone has would stop them all."""
    counts = Counter(column for file in files for column in file.picked)
    if max(counts.values(), default=0) < _FEWEST_FILES_FOR_A_HABIT:
        return
    span = max(file.last for file in files) - min(file.first for file in files)
    for file in (file for file in files if file.last - file.first < span / 2):
        for column in (column for column in file.picked if counts[column] == 1):
            cause = f"no other file has the series '{file.headers[column]}'"
            fix = "Correct its name, or name the columns under [columns] if they are misread."
            yield file, f"{file.name}: {cause}. {fix}"


def _kind(file: FeedFile, column: str) -> str:
    """Units of one kind are converted as each file is read. These kinds are told apart later."""
    unit = file.units.get(column)
    if unit in units.RATIO.factors or header_key(file.headers.get(column, "")) in _FACTORS:
        return "a share"
    return "a fuel price" if unit in _OF_FUEL else "an amount"
