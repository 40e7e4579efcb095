"""Generators' costs that vary by interval, from a file of the scenario's."""

from dataclasses import replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.alignment import with_file
from carbonclear.sources.availability import read_by_generator
from carbonclear.sources.scenario.sections import Grid
from carbonclear.sources.source import Files, SeriesLink, Source
from carbonclear.sources.tables import units

_OF_FUEL = {unit: factor for unit, factor in units.FUEL_PRICE.factors.items() if unit != "money"}
_COST = units.Quantity("$/MWh, or $/MMBTU for fuel", {**units.PRICE.factors, **_OF_FUEL})


def with_marginal_costs(source: Source, grid: Grid, files: Files) -> Source:
    """A column is the cost in $/MWh, or the price of fuel if its header says $/MMBTU."""
    read, by_generator = read_by_generator(source, files, grid, "marginal_costs", _COST, _COST)
    table = read.table
    links, doubtful = [], {}
    for unit in source.generators.frame.filter(
        pl.col("generator_id").is_in(by_generator)
    ).iter_rows(named=True):
        name, column = unit["generator_id"], by_generator[unit["generator_id"]]
        is_fuel_price, header = table.units.get(column) in _OF_FUEL, table.headers[column]
        if is_fuel_price and not unit.get("heat_rate"):
            raise InputError(
                f"{table.file}: '{header}' is a fuel price, and {name} has no heat rate. "
                "Give its cost in $/MWh."
            )
        if column.startswith("fuel ") and column not in table.units:
            doubtful[header] = OffendingRow(None, header)
        links.append(
            SeriesLink("fuel_price" if is_fuel_price else "cost", "generator", name, table.file)
        )
    advice = "Put ($/MWh) or ($/MMBTU) after each header."
    files.notes += warning(
        table.file,
        "a unit for each fuel's column",
        advice,
        [*doubtful.values()],
        outcome="# fuel [column is|columns are] read as each unit's whole cost",
    )
    if source.costs:
        curved = source.costs.frame.filter(pl.col("generator_id").is_in(by_generator))
        rows = [OffendingRow(*row) for row in curved["line", "generator_id"].rows()]
        advice = f"To keep a unit's curve, remove its series from {table.file}."
        files.notes += warning(
            source.costs.file,
            "one cost for each unit",
            advice,
            rows,
            outcome="# cost [curve is|curves are] replaced by one cost an interval from "
            f"{table.file}",
        )
    table = table.with_columns(**{k.column: pl.col(by_generator[k.target]) for k in links})
    own = [k for k in source.series.links if k.role != "cost" or k.target not in by_generator]
    series = replace(source.series, links=tuple(own))
    return replace(source, series=with_file(series, replace(read, table=table), links, files))
