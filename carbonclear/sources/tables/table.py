"""The one reader of users' tables: typed columns, with every fault kept for the quality gate."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.sources.tables import units
from carbonclear.sources.tables.cells import Cells, offending, split_cells
from carbonclear.sources.tables.columns import Column, Match, header_key, match_headers
from carbonclear.sources.tables.numbers import parse_numbers
from carbonclear.sources.tables.spreadsheet import FORMULA_START

_NO_LIMIT = r"(?i)^(\+?inf(inity)?|∞|unlimited|no limit)$"
TOTAL = r"(?i)^(grand |sub)?(totals?|sum|summe|gesamt|average|mean)\b"
# Under a header in %, a spreadsheet's 120% is still the number 1.2.
_MOST_A_RATIO = 3
# Other tools obey columns such as these, so users expect us to.
_SWITCHES = {"status", "inservice", "active", "enabled", "phaseshift", "phaseshiftdeg", "shift"}


@dataclass(frozen=True)
class Table:
    """A table as read.

    Attributes:
        file: Its name in messages.
        frame: `line` and every column asked for; null where absent, empty or unreadable.
        headers: How the file spells each column that it has.
        required: The usual header of each column that must be there and be full.
        faults: `line`, `column` and `fault` of each unreadable cell.
        other_headers: The headers of the columns that were not read.
        units: The unit that each header states, in its standard form.
        currencies: Where each currency is first seen.
        notes: Warnings about what was skipped, converted or assumed.
    """

    file: str
    frame: pl.DataFrame
    headers: dict[str, str]
    required: dict[str, str]
    faults: pl.DataFrame
    other_headers: tuple[str, ...] = ()
    units: dict[str, str] = field(default_factory=dict)
    currencies: dict[str, OffendingRow] = field(default_factory=dict)
    notes: tuple[Finding, ...] = ()

    def with_columns(self, **columns: pl.Expr | pl.Series) -> "Table":
        """The same table with columns added or replaced."""
        return replace(self, frame=self.frame.with_columns(**columns))

    def header(self, column: str) -> str | None:
        """What to call a column in a message."""
        return self.headers.get(column, self.required.get(column))

    def complete(self) -> "Table":
        """Refuse gaps now, for a table that further reading depends on."""
        for name, header in self.required.items():
            if name not in self.headers:
                raise InputError(f"{self.file}: there is no column '{header}'. Add it.")
            if lines := self.frame.filter(pl.col(name).is_null())["line"].to_list():
                raise InputError(f"{self.file}, line {lines[0]}: '{header}' is empty. Fill it in.")
        return self


def read_table(data: bytes, file: str, columns: Sequence[Column]) -> Table:
    """Read `columns` from the bytes of a CSV file or workbook."""
    return typed_table(split_cells(data, file, columns), columns)


def typed_table(cells: Cells, columns: Sequence[Column]) -> Table:
    """Pick `columns` out of a table of text and convert them."""
    file, by_name = cells.file, {column.name: column for column in columns}
    matches, notes = _readable_matches(cells, columns)
    used = {match.position for match in matches.values()}
    for (_, position), error in cells.errors.items():
        if position in used:
            raise InputError(f"{file}, {error}")
    text = cells.rows.select("line", *(_cell(m.position).alias(n) for n, m in matches.items()))
    if matches:
        # Such as a note beside the table, in a column that is not read.
        text = text.filter(pl.any_horizontal(pl.exclude("line").is_not_null()))
        text, totals = _without_totals(text, cells, [by_name[name] for name in matches])
        notes += warning(
            file,
            "no row of totals",
            "Delete such a row, or rename it if it is data.",
            totals,
            outcome="# [row|rows] of totals [is|are] skipped",
        )

    numeric = [name for name in matches if by_name[name].is_numeric]
    limits = [name for name in numeric if by_name[name].kind == "limit"]
    stated = {name: units.unit_key(match.unit) for name, match in matches.items() if match.unit}
    text = text.with_columns(pl.when(~pl.col(n).str.contains(_NO_LIMIT)).then(n) for n in limits)
    shares = [n for n in numeric if by_name[n].kind == "share" or stated.get(n) == units.PERCENT]
    numbers = parse_numbers(text.select("line", *numeric), cells.point_is_decimal, shares)
    headers = {name: cells.headers[match.position] for name, match in matches.items()}
    advice = "Write the numbers without a thousands separator to leave no doubt."
    grouped = [OffendingRow(None, headers[name]) for name in numbers.grouped]
    notes += warning(
        file,
        "a plain meaning for the mark in 1,234 or 1.234",
        advice,
        grouped,
        outcome="# [column has its|columns have their] mark read as a thousands separator, "
        "since the other numbers are whole hundreds",
    )
    converted: list[OffendingRow] = []

    def typed(column: Column) -> pl.Expr | pl.Series:
        name = column.name
        if name not in matches:
            return pl.lit(None, pl.Float64 if column.is_numeric else pl.String)
        if column.is_numeric:
            values, how = _in_our_unit(numbers.values[name], text[name], column, matches[name])
            converted.extend([OffendingRow(None, f"'{headers[name]}' {how}")] if how else [])
            if name in limits:
                is_unread = text["line"].is_in(numbers.faults.filter(column=name)["line"].implode())
                return values.zip_with(is_unread, values.fill_null(math.inf))
            return values
        # Take off the apostrophe that our own exports put before a would-be formula.
        words = pl.col(name).str.replace(f"^'({FORMULA_START})", "${1}")
        return words.str.replace(r"^(\d+)[.,]00?$", "${1}") if column.kind == "id" else words

    frame = text.select("line", *(typed(column).alias(column.name) for column in columns))
    notes += warning(
        file,
        "values in the usual units",
        "Check that this is meant.",
        converted,
        outcome="# [column is|columns are] read in another unit than the usual one",
    )
    others = tuple(h for i, h in enumerate(cells.headers) if h and i not in used)
    absent = [c for c in columns if c.name not in matches and not (c.required or c.is_name)]
    return Table(
        file=file,
        frame=frame,
        headers=headers,
        required={column.name: column.headers[0] for column in columns if column.required},
        faults=numbers.faults,
        other_headers=others,
        units=stated,
        currencies=_currencies(text, {n: headers[n] for n in numeric if not by_name[n].is_name}),
        notes=(*cells.notes, *notes, *_near_misses(file, others, absent)),
    )


def _readable_matches(
    cells: Cells, columns: Sequence[Column]
) -> tuple[dict[str, Match], list[Finding]]:
    """A column in a unit that we cannot convert is never read."""
    matches, foreign = match_headers(cells.headers, columns, cells.file), []
    for column in columns:
        if column.name in matches and matches[column.name].factor is None:
            header = cells.headers[matches.pop(column.name).position]
            fault = f"'{header}' is not in {column.units.unit}"
            if column.required:
                raise InputError(
                    f"{cells.file}: {fault}. Convert the values, and then change the header's unit."
                )
            foreign.append(OffendingRow(None, fault))
    advice = "To use one, convert its values and then its header."
    return matches, warning(
        cells.file,
        "units that can be converted",
        advice,
        foreign,
        outcome="# [column is|columns are] ignored, since the unit cannot be converted",
    )


def _in_our_unit(
    values: pl.Series, text: pl.Series, column: Column, match: Match
) -> tuple[pl.Series, str]:
    """The values, and what was done to them if that needs saying."""
    assert match.factor
    if match.factor == 1:
        return values, ""
    if units.unit_key(match.unit) != units.PERCENT:
        # Dividing by 1000 gives the number that the user would have typed.
        ours = values * match.factor if match.factor > 1 else values / round(1 / match.factor, 9)
        return ours, f"is converted to {column.units.unit}"
    is_bare = ~text.str.ends_with("%").fill_null(True)
    bare = values.filter(is_bare).abs()
    if column.kind == "share" and bare.sum() and not (bare > _MOST_A_RATIO).any():
        return values, "holds only small numbers, so 1 is read as 100%"
    return (values / 100).zip_with(is_bare, values), ""


def _without_totals(
    text: pl.DataFrame, cells: Cells, columns: list[Column]
) -> tuple[pl.DataFrame, list[OffendingRow]]:
    """A row named Total is a sum only if it could not be data: a company may have that name."""
    words = pl.col("cells").list.slice(0, 8).list.join(" ").str.strip_chars()
    labelled = cells.rows.select("line", label=words).filter(pl.col("label").str.contains(TOTAL))
    if labelled.is_empty():
        return text, []
    could_be_no_data = [
        *(pl.col(c.name).is_null() for c in columns if c.required and c.kind != "limit"),
        *(
            pl.col(c.name).str.contains(TOTAL + r"\W*$")
            for c in columns
            if c.kind == "time" or c.name.endswith("bus_id")
        ),
    ]
    totals = labelled.join(text.filter(pl.any_horizontal(False, *could_be_no_data)), "line", "semi")
    return text.filter(~pl.col("line").is_in(totals["line"].implode())), offending(totals)


def _near_misses(file: str, headers: Sequence[str], absent: Sequence[Column]) -> list[Finding]:
    near = [
        OffendingRow(None, f"'{header}' is not read as '{column.headers[0]}'")
        for header in headers[:500]
        for column in absent
        if column.kind not in ("text", "time") and column.is_suggested_by(header)
    ]
    switches = [OffendingRow(None, h) for h in headers if header_key(h) in _SWITCHES]
    rename = "If it is that column, check its unit and rename it. If not, name it differently."
    ignored = (
        "Delete the rows that are out of service. A phase shift needs a MATPOWER or PyPSA grid."
    )
    return [
        *warning(
            file,
            "no header that is nearly one that is read",
            rename,
            near,
            outcome="# [column is|columns are] ignored, though the header is nearly one that is "
            "read",
        ),
        *warning(
            file,
            "no column of status or phase shift",
            ignored,
            switches,
            outcome="# [column is|columns are] ignored: every row is in service, and no branch "
            "shifts phase",
        ),
    ]


def _currencies(text: pl.DataFrame, headers: dict[str, str]) -> dict[str, OffendingRow]:
    found: dict[str, OffendingRow] = {}
    for name, header in headers.items():
        for sign in re.findall(units.CURRENCY, header):
            found.setdefault(units.currency_code(sign), OffendingRow(None, header))
        signs = text.select("line", name, sign=pl.col(name).str.extract(f"({units.CURRENCY})"))
        for line, cell, sign in signs.drop_nulls().unique("sign", keep="first").iter_rows():
            found.setdefault(units.currency_code(sign), OffendingRow(line, cell))
    return found


def _cell(position: int) -> pl.Expr:
    text = pl.col("cells").list.get(position, null_on_oob=True).str.strip_chars()
    return text.replace("", None)
