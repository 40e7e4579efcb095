"""Generators' availability from a file of the scenario's, and series that are given as ratios."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.alignment import with_file
from carbonclear.sources.scenario.sections import Grid
from carbonclear.sources.series_key import read_series_key
from carbonclear.sources.source import Files, SeriesLink, Source
from carbonclear.sources.tables import units
from carbonclear.sources.tables.columns import Column, name_and_unit, name_key
from carbonclear.sources.tables.intervals import Timing
from carbonclear.sources.tables.request import Request
from carbonclear.sources.tables.series_file import SeriesFile
from carbonclear.sources.tables.table import Table


def with_availability(source: Source, grid: Grid, files: Files) -> Source:
    """A column named after a generator is in MW. One named after a fuel is a share of capacity."""
    read, by_generator = read_by_generator(
        source, files, grid, "availability", units.SERIES, units.RATIO, _refuse_shares_above_one
    )
    table = read.table
    links = [SeriesLink("max", "generator", unit, table.file) for unit in by_generator]
    sources = dict(zip((link.column for link in links), by_generator.values(), strict=True))
    by_fuel = {column: name for column, name in sources.items() if column != name}
    table = replace(
        table.with_columns(**{column: pl.col(name) for column, name in by_fuel.items()}),
        units=table.units | dict.fromkeys(by_fuel, units.PER_UNIT),
    )
    replaced = [
        OffendingRow(link.line, link.target)
        for link in source.series.links
        if link.role == "max" and link.target in by_generator
    ]
    advice = "Remove the series that is not meant."
    files.notes += warning(
        source.series.declared_in,
        "one availability a unit",
        advice,
        replaced,
        outcome=f"# [unit follows|units follow] {table.file} in place of this series",
    )
    return replace(
        source, series=with_file(source.series, replace(read, table=table), links, files)
    )


def _refuse_shares_above_one(table: Table) -> None:
    for name in (name for name in table.headers if name.startswith("fuel ")):
        for line, share in table.frame.filter(pl.col(name) > 1 + 1e-9)["line", name][:1].rows():
            raise InputError(
                f"{table.file}, line {line}: '{table.headers[name]}' is a fuel, so its "
                f"values are shares of capacity, and {share:g} is above 1. Put (%) after "
                "the header for percentages, or name a generator to give MW."
            )


def read_by_generator(
    source: Source,
    files: Files,
    grid: Grid,
    key: Literal["availability", "marginal_costs"],
    for_a_unit: units.Quantity,
    for_a_fuel: units.Quantity,
    check: Callable[[Table], None] = lambda _: None,
) -> tuple[SeriesFile, dict[str, str]]:
    """A series file whose columns name generators or fuels, and each unit's column."""
    generators = source.generators.frame.select("generator_id", "fuel").drop_nulls("generator_id")
    ids = {name_key(unit): unit for unit in [*generators["generator_id"], *source.idle_units]}
    fuels = {name_key(fuel) for fuel in generators["fuel"].drop_nulls()}

    def pick(headers: Sequence[str]) -> list[Column]:
        columns = {}
        for header in headers:
            word = name_key(header if name_key(header) in ids else name_and_unit(header)[0])
            if word in ids or word in fuels:
                name = f"generator {ids[word]}" if word in ids else f"fuel {word}"
                quantity = for_a_unit if word in ids else for_a_fuel
                kind: Literal["share", "number"] = "share" if quantity is units.RATIO else "number"
                columns[name] = Column(name, (word,), kind, True, quantity, is_name=True)
        return list(columns.values())

    if_none = (
        f"no column is named after a generator, such as {next(iter(ids.values()), '')}, "
        f"or a fuel ({', '.join(sorted(fuels)[:20])}). Rename its columns."
    )
    request = Request(key, pick, if_none, Timing(grid.time_labels), check=check)
    read = read_series_key(getattr(grid, key), request, files)
    file, columns = read.table.file, set(read.names)
    ignored = [OffendingRow(None, header) for header in read.table.other_headers]
    files.notes += warning(
        file,
        "only generators and fuels",
        "To use one, name it after a generator or a fuel.",
        ignored,
        outcome="# [column is|columns are] ignored",
    )
    by_generator = {}
    for unit, fuel in generators.iter_rows():
        if own := [
            n for n in (f"generator {unit}", f"fuel {name_key(fuel or '')}") if n in columns
        ]:
            by_generator[unit] = own[0]
    return read, by_generator


def with_ratios_applied(source: Source) -> Source:
    """A series whose header says p.u. or % is a share of its unit's capacity or its buses' load."""
    capacity = dict(source.generators.frame.select("generator_id", "max_mw").iter_rows())
    tables, links = dict(source.series.tables), []
    in_mw: dict[str, dict[str, pl.Expr]] = {file: {} for file in tables}
    for link in source.series.links:
        if tables[link.file].units.get(link.column) in units.RATIO.factors:
            if link.role == "load":
                link = replace(link, role="factor")
            elif link.role in ("max", "min"):
                if (size := capacity.get(link.target)) == math.inf:
                    raise InputError(
                        f"{link.file}: the series of {link.target} is a share of its capacity, "
                        f"which {source.generators.file} does not give. Fill in its maximum."
                    )
                in_mw[link.file][link.column] = pl.col(link.column) * (size or 0.0)
        links.append(link)
    tables = {file: table.with_columns(**in_mw[file]) for file, table in tables.items()}
    return replace(source, series=replace(source.series, tables=tables, links=tuple(links)))
