"""Read a grid in RTS-GMLC format."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources import layouts
from carbonclear.sources.rts import electrical
from carbonclear.sources.rts.folder import find_table, tables_folder
from carbonclear.sources.rts.pointers import read_series
from carbonclear.sources.rts.stores import grid_stores
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Files, Source
from carbonclear.sources.tables.columns import Column
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.text import shown_path

_SOURCE_ROW = pl.int_range(1, pl.len() + 1)


def read_rts(scenario: Scenario, files: Files) -> Source:
    """Read the grid's tables, and the series that its pointers name."""
    grid, folder = scenario.grid, tables_folder(scenario.grid.source)
    unit_columns = [
        *layouts.GENERATORS,
        *(layouts.RAMP_RATES if scenario.needs_ramp_rates else ()),
        *(layouts.COMMITMENT if scenario.generators.commitment else ()),
        *(layouts.STORE_UNITS if scenario.storage.from_grid else ()),
        *electrical.GENERATORS.get(grid.power_flow, ()),
    ]
    bus_columns = [*layouts.BUSES, *electrical.BUSES.get(grid.power_flow, ())]
    branch_columns = [*layouts.BRANCHES, *electrical.BRANCHES.get(grid.power_flow, ())]

    def table(name: str, columns: Sequence[Column], fix: str = "Add it.") -> Table:
        path = find_table(folder, name)
        if path is None:
            raise InputError(f"{shown_path(folder)}: there is no {name}.csv. {fix}")
        return files.table(path, columns)

    source = Source(
        format="rts-gmlc",
        buses=table("bus", bus_columns),
        branches=table("branch", branch_columns).with_columns(
            source_row=_SOURCE_ROW, shift_degrees=pl.lit(0.0)
        ),
        generators=_with_costs(table("gen", unit_columns)),
    )
    if scenario.generators.commitment:
        parts = pl.col("start_heat") * pl.col("fuel_price"), pl.col("other_start_cost")
        is_given = pl.any_horizontal(part.is_not_null() for part in parts)
        costed = source.generators.with_columns(
            start_cost=pl.when(is_given).then(pl.sum_horizontal(parts))
        )
        source = replace(source, generators=costed)
    if scenario.storage.from_grid:
        fix = "Add it, or give the stores as a file under [storage]."
        volumes = table("storage", layouts.STORE_VOLUMES, fix).complete()
        source = replace(source, stores=(grid_stores(source.generators, volumes),))
    if grid.hvdc:
        lines = table("dc_branch", layouts.DC_LINES, "Add it, or set hvdc = false under [grid].")
        lines = lines.with_columns(source_row=_SOURCE_ROW, min_flow_mw=-pl.col("max_flow_mw"))
        source = replace(source, dc_lines=lines)
    if grid.series == "none":
        return source
    fix = 'Add it, or set series = "none" under [grid] to clear one snapshot.'
    pointers = table("timeseries_pointers", layouts.POINTERS, fix)
    series, notes = read_series(pointers, folder, grid, files)
    return replace(source, series=series, notes=tuple(notes))


def _with_costs(generators: Table) -> Table:
    """Add each unit's average heat rate (MMBTU/MWh) and cost ($/MWh) at full load.

    Either is null where the row gives only a part of what it takes.
    """
    heat, reached, is_whole = pl.lit(0.0), pl.lit(0.0), pl.lit(True)
    for i in range(layouts.HEAT_RATE_SEGMENTS):
        output, rate = pl.col(f"output_{i}"), pl.col(f"heat_rate_{i}")
        end = pl.max_horizontal(0.0, *(f"output_{j}" for j in range(i + 1))).clip(upper_bound=1)
        heat += (end - reached) * rate.fill_null(0)
        is_whole &= (
            pl.when(output.is_null())
            .then(rate.fill_null(0) == 0)
            .otherwise(rate.is_not_null() | (end == reached))
        )
        reached = end
    generators = generators.with_columns(
        heat_rate=pl.when(is_whole, reached > 0).then(heat / reached / 1000)
    )
    price, rate = pl.col("fuel_price"), pl.col("heat_rate")
    burns_nothing = price.is_null() & (pl.col("heat_rate_0").fill_null(0) == 0)
    cost = pl.coalesce("stated_cost", pl.when((price == 0) | burns_nothing).then(0.0), price * rate)
    if "stated_cost" not in generators.headers and "fuel_price" not in generators.headers:
        required = generators.required | {"fuel_price": "Fuel Price $/MMBTU"}
        generators = replace(generators, required=required)
    return generators.with_columns(cost=cost)
