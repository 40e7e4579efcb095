"""The grid's own stores: units of gen.csv, with their volumes in storage.csv."""

from dataclasses import replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.building.fuels import IS_STORE
from carbonclear.sources.stores import split_evenly
from carbonclear.sources.tables.table import Table


def grid_stores(generators: Table, volumes: Table) -> Table:
    """A table whose lines are those of the generators."""
    is_head = pl.col("position").str.to_lowercase().ne_missing("tail")
    heads = volumes.frame.filter(is_head).group_by("generator_id").agg(pl.sum("volume_gwh"))
    units = generators.frame.filter(IS_STORE).join(heads, "generator_id", "left")
    if units.is_empty():
        raise InputError(
            f"{generators.file}: from_grid is set under [storage], but no unit's fuel or type is "
            "Storage. Give the stores in a file instead."
        )
    efficiency = pl.col("round_trip_efficiency")
    for column, what in (
        ("volume_gwh", f"a 'Max Volume GWh' in {volumes.file}"),
        ("round_trip_efficiency", "a 'Storage Roundtrip Efficiency'"),
    ):
        for line, unit in units.filter(pl.col(column).is_null())["line", "generator_id"].rows():
            raise InputError(f"{generators.file}, line {line}: the store {unit} needs {what}.")
    frame = units.select(
        "line",
        "bus_id",
        storage_id="generator_id",
        power_mw="max_mw",
        charge_mw=pl.when(pl.col("charge_mw") != 0).then("charge_mw").otherwise("max_mw"),
        energy_mwh=(pl.col("volume_gwh") * 1000).round(9),
        # The format gives a percentage, and no store keeps less than 1%.
        round_trip_efficiency=pl.when(efficiency > 1).then(efficiency / 100).otherwise(efficiency),
        cost=pl.col("stated_cost"),
    )
    headers = {"round_trip_efficiency": generators.headers["round_trip_efficiency"]}
    faults = generators.faults.clear()
    return split_evenly(
        replace(generators, frame=frame, headers=headers, required={}, faults=faults)
    )
