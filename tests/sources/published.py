"""Read a made-up operator's file as a key of a scenario would, without a grid."""

from datetime import datetime, timedelta

from carbonclear.errors import InputError
from carbonclear.sources.tables import units
from carbonclear.sources.tables.columns import Column
from carbonclear.sources.tables.layout import Layout
from carbonclear.sources.tables.request import Request, any_of
from carbonclear.sources.tables.series_file import read_series_file

HOUR = timedelta(hours=1)
JULY = datetime(2023, 7, 18)
SOUGHT = tuple(
    Column(name, (name,), required=True, quantity=units.SERIES, is_name=True)
    for name in ("load", "wind", "solar", "zone 1", "zone 2")
)


def read(content, file="in.csv", **settings):
    """Faults are returned with the table."""
    request = Request(
        "key", any_of(SOUGHT), "none is known.", layout=Layout(**settings), lone="load"
    )
    return read_series_file(
        content.encode() if isinstance(content, str) else content, file, request
    )


def clean(content, file="in.csv", **settings):
    """Raises InputError for a fault, or for rows that are not one step apart."""
    found = read(content, file, **settings)
    for line, fault in found.table.faults["line", "fault"].rows():
        raise InputError(f"line {line}: {fault}")
    steps = set(found.table.frame["interval_start"].diff().drop_nulls())
    if steps - {timedelta(minutes=found.minutes)}:
        raise InputError("a gap or a repeat")
    return found


def series(found):
    """The first start, and each series' values."""
    frame = found.table.frame
    return frame["interval_start"][0], {name: frame[name].to_list() for name in found.names}


def warnings_of(found):
    return "\n".join(note.describe() for note in found.table.notes if not note.passed)


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def hours(count, first=JULY):
    return [(n, first + n * HOUR) for n in range(count)]
