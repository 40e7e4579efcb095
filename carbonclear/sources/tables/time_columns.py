"""Find the columns that say when a row is, and what their headers say of the time."""

import re
from dataclasses import dataclass, replace

from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.sources.layouts import TIME
from carbonclear.sources.tables.cells import Cells
from carbonclear.sources.tables.columns import Column, find_matches, header_key
from carbonclear.sources.tables.layout import Layout
from carbonclear.sources.tables.suggestion import DoubtError, position_of
from carbonclear.sources.tables.zones import zone_in

DATED = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/. ]\w{1,9}[-/. ]\d\d")
SAYS_END = re.compile(r"(?i)end(ing)?(\b|_)|^he$")
SAYS_START = re.compile(r"(?i)start|begin|^hb$")
_CLOCK = re.compile(r"\d\d?:\d\d")
_HAS_CLOCK = re.compile(r"\d:\d\d|\dT\d")
_OF_THE_RECORD = re.compile(r"(?i)updat|publi|creat|issue|generated|evaluat|posted|modif|revis")
_SAYS_TIME = re.compile(r"(?i)^mtu\b|date.?time|time.?stamp|^(oper\w*|delivery|trade).?(day|date)$")
_REPEAT = Column("repeat", ("DST Flag", "Repeated Hour Flag", "Repeated Hour"), "text")
# The column by which a row can be told from a remark.
_LEADING = ("date", "year", "timestamp", "interval_end", "time", "hour", "period", "day")


@dataclass(frozen=True)
class TimeColumns:
    """The position of each part of the time, by its name in `layouts.TIME`."""

    positions: dict[str, int]
    notes: tuple[Finding, ...] = ()

    @property
    def leading(self) -> int | None:
        return next((self.positions[name] for name in _LEADING if name in self.positions), None)


def with_conventions(layout: Layout, headers: list[str], file: str) -> tuple[Layout, list[Finding]]:
    """Add what an operator's headers imply and do not say. The scenario's settings stand."""
    keys, implied, notes = set(map(header_key, headers)), {}, []
    if {"period", "valueunits"} <= keys:
        implied = {"zone": "UTC", "labels": "end"}
        notes = warning(
            file,
            "a header that says whether a time is a start or an end",
            'Set labels = "end" under [columns] to confirm that, or "start" if not.',
            [] if layout.labels else [OffendingRow(None, "period")],
            outcome="the headers are EIA's, so each period is read as the end of its hour",
        )
    elif keys & {"datetimebeginningutc", "datetimebeginningept", "utctimeatendofhour", "dstflag"}:
        implied = {"dates": "month-first"}
    elif any(re.match(r"MTU( \(|$)", header) for header in headers):
        implied = {"dates": "day-first"}
    return layout.model_copy(update=implied | layout.model_dump(exclude_none=True)), notes


def find_time_columns(cells: Cells, layout: Layout) -> TimeColumns:
    headers, sample = cells.headers, first_dated_row(cells)
    matches = find_matches(headers, [*TIME, _REPEAT])
    found = {name: [match.position for match in own] for name, own in matches.items()}
    if layout.time:
        given = [position_of(header, headers, "time", cells.file) for header in layout.time]
        beside = {name: found[name][0] for name in ("zone", "repeat") if name in found}
        return TimeColumns(beside | _parts(given, found))
    positions = {name: _one_of(own, headers, cells.file) for name, own in found.items()}
    dated = [at for at, cell in enumerate(sample) if DATED.match(cell)]
    if "interval_end" in positions and "timestamp" not in positions:
        starts = [at for at, cell in enumerate(sample) if at in dated or _CLOCK.match(cell)]
        if starts := [at for at in starts if SAYS_START.search(headers[at])]:
            positions["timestamp"] = _one_of(starts, headers, cells.file)
    known = positions.keys()
    if "date" in known and not known & {"timestamp", "interval_end", "time", "hour", "period"}:
        clocks = [at for at, cell in enumerate(sample) if _CLOCK.match(cell)]
        if clocks := [at for at in clocks if SAYS_START.search(headers[at])]:
            positions["time"] = _one_of(clocks, headers, cells.file)
    if known & {"timestamp", "interval_end", "date", "year", "time"} or not dated:
        return TimeColumns(positions)

    # Operators give the same time several ways. UTC has no repeated hour.
    at = min(dated, key=lambda at: _rank(headers[at], sample[at]))
    positions = {name: own for name, own in positions.items() if own != at}
    is_a_date = positions.keys() & {"period", "hour"} and not _HAS_CLOCK.search(sample[at])
    header = headers[at]
    is_plain = any(words.search(header) for words in (_SAYS_TIME, SAYS_START, SAYS_END))
    notes = warning(
        cells.file,
        "a known header for the time",
        "Name it 'timestamp', or set time under [columns], to confirm that.",
        [] if is_plain or header == "period" else [OffendingRow(None, header or "(no header)")],
        outcome="a column of dates under an unknown header is read as the time",
    )
    return TimeColumns(positions | {"date" if is_a_date else "timestamp": at}, tuple(notes))


def as_columns(cells: Cells, times: TimeColumns) -> tuple[Cells, list[Column]]:
    """The time's columns under headers that find exactly them."""
    headers = [*cells.headers]
    for at in times.positions.values():
        headers[at] = headers[at] or "(no header)"
    columns = [
        Column(name, (headers[at],), "text" if name in ("zone", "repeat") else "time", is_name=True)
        for name, at in times.positions.items()
    ]
    return replace(cells, headers=headers, notes=(*cells.notes, *times.notes)), columns


def first_dated_row(cells: Cells) -> list[str]:
    """The first row that holds a date, or else the first row, with a cell for each header."""
    width = len(cells.headers)
    head = (
        [cell.strip() for cell in [*row, *[""] * width][:width]]
        for row in cells.rows["cells"].head(5).to_list()
    )
    rows = [*head, [""] * width]
    return next((row for row in rows if any(map(DATED.match, row))), rows[0])


def _parts(given: list[int], found: dict[str, list[int]]) -> dict[str, int]:
    """What each column is that the scenario names: as its header says, or else by its place."""
    if len(given) == 1:
        return {"timestamp": given[0]}
    if len(given) == 2:
        clock = next((n for n in ("period", "hour") if given[1] in found.get(n, ())), "time")
        return {"date": given[0], clock: given[1]}
    if len(given) == 3 and given[0] not in found.get("year", ()):
        return dict(zip(("date", "hour", "minute"), given, strict=True))
    clock = "period" if set(given) & set(found.get("period", ())) else "hour"
    return dict(zip(("year", "month", "day", clock, "minute"), given, strict=False))


def _one_of(positions: list[int], headers: list[str], file: str) -> int:
    in_utc = [at for at in positions if zone_in(headers[at]) == "utc"]
    if len(in_utc or positions) > 1:
        found = " and ".join(f"'{headers[at]}' (column {at + 1})" for at in positions[:5])
        choices = tuple(headers[at] for at in positions)
        raise DoubtError(f"{file}: {found} all mean the time. Keep one of them.", time=choices)
    return (in_utc or positions)[0]


def _rank(header: str, cell: str) -> tuple[bool, ...]:
    is_utc = zone_in(header) == "utc" or "utc" in header.casefold()
    is_end = bool(SAYS_END.search(header))
    return bool(_OF_THE_RECORD.search(header)), not is_utc, not _HAS_CLOCK.search(cell), is_end
