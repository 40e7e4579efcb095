"""Turn a long table, with a row for each time and name, into a column for each name."""

import re
from dataclasses import dataclass, replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.limits import MAX_COLUMNS, refuse_above
from carbonclear.sources.tables.cells import Cells
from carbonclear.sources.tables.columns import name_key
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.time_columns import TimeColumns

_SCOPE = re.compile(r"(?i)(?:^|[\s_])(bus|zone|area)(?:[\s_]*(?:id|number|no))?$")
# Beyond this many cells for each row, the names have almost no times in common.
_SPARSEST = 20


@dataclass(frozen=True)
class LongTable:
    """Where a long table has its times, names, values and units."""

    cells: Cells
    times: TimeColumns
    name_at: int
    value_at: int
    unit_at: int | None


def time_keys(cells: Cells, times: TimeColumns) -> pl.Series:
    """Each row's time as it is written."""
    parts = [cells.column(at).alias(name) for name, at in times.positions.items()]
    return pl.select(time=pl.concat_str(parts, separator="\0")).to_series()


def names_in(cells: Cells, at: int) -> pl.Series:
    """Each row's name, spelled as in its first row. Under the header Zone, 1 is 'zone 1'."""
    names = cells.column(at).str.replace(r"^(\d+)[.,]00?$", "${1}").alias("name")
    spellings = names.unique(maintain_order=True)
    refuse_above(MAX_COLUMNS, len(spellings), f"names under '{cells.headers[at]}'", cells.file)
    scope, first = _SCOPE.search(cells.headers[at]), dict[str, str]()
    usual = [
        first.setdefault(name_key(name), name)
        for name in (f"{scope[1].lower()} {n}" if scope and n.isdigit() else n for n in spellings)
    ]
    return names.replace(spellings, usual)


def rows_of(long: LongTable) -> pl.DataFrame:
    """`line`, `time`, `name`, `value` and `unit` as text."""
    cells = long.cells
    rows = cells.rows.select(
        "line",
        time_keys(cells, long.times),
        names_in(cells, long.name_at),
        value=cells.column(long.value_at),
        unit=pl.lit("") if long.unit_at is None else cells.column(long.unit_at),
    )
    for line in rows.filter(name="")["line"][:1]:
        header = cells.headers[long.name_at]
        raise InputError(f"{cells.file}, line {line}: '{header}' is empty. Fill in the name.")
    return rows


def widened(
    long: LongTable, rows: pl.DataFrame, names: list[str]
) -> tuple[Cells, TimeColumns, pl.DataFrame]:
    """A wide table of the `names`, its times, and `rows` with the wide row of each.

    A wide row has the line of its first long one. A time that comes twice makes two rows.
    """
    cells = long.cells
    rows = rows.filter(pl.col("name").is_in(names))
    turn = pl.int_range(pl.len()).over("time", "name")
    rows = rows.with_columns(turn=turn).with_columns(row=pl.min("line").over("time", "turn"))
    if rows["row"].n_unique() * len(names) > _SPARSEST * len(rows):
        raise InputError(
            f"{cells.file}: the names under '{cells.headers[long.name_at]}' have few times in "
            "common. Give each a row for every interval."
        )
    numbered = pl.col("name").replace_strict({name: str(n) for n, name in enumerate(names)})
    values = rows.with_columns(numbered).pivot("name", index="row", values="value")
    times = [pl.col("cells").list.get(at, null_on_oob=True) for at in long.times.positions.values()]
    parts = [*times, *(pl.col(str(n)) for n in range(len(names)))]
    wide = cells.rows.join(values, left_on="line", right_on="row", maintain_order="left").select(
        "line", cells=pl.concat_list(part.fill_null("") for part in parts)
    )
    read = {long.name_at, long.value_at, *long.times.positions.values()}
    for (line, at), error in cells.errors.items():
        if at in read and line in rows["line"]:
            raise InputError(f"{cells.file}, {error}")
    own = [*(cells.headers[at] for at in long.times.positions.values()), *names]
    positions = {name: at for at, name in enumerate(long.times.positions)}
    cells = replace(cells, headers=own, rows=wide, errors={})
    return cells, replace(long.times, positions=positions), rows


def with_own_lines(table: Table, rows: pl.DataFrame, names: dict[str, str]) -> Table:
    """Move each fault to the line of its long row, and make one of each value that is lacking.

    `names` has each column's name in the file.
    """
    column = pl.col("name").replace_strict({name: c for c, name in names.items()}, default=None)
    places = rows.select(line="row", column=column, own_line="line")
    faults = [table.faults]
    for name in names.keys() & table.required.keys():
        if table.frame[name].has_nulls():
            lacking = table.frame.filter(pl.col(name).is_null()).select("line", column=pl.lit(name))
            faults.append(lacking.join(table.faults, ["line", "column"], "anti"))
    lack = pl.when(pl.col("own_line").is_null()).then(pl.lit("this time has no row for it"))
    found = (
        pl.concat(faults, how="diagonal")
        .join(places, ["line", "column"], "left")
        .join(table.frame.select("line", "interval_start"), "line", "left")
        .select(
            line=pl.coalesce("own_line", "line"),
            column="column",
            fault=pl.coalesce("fault", lack, pl.lit("empty")),
            interval_start="interval_start",
        )
    )
    return replace(table, faults=found.sort("line", "column"))
