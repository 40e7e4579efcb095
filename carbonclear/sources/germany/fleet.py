"""The power stations, from the list of Open Power System Data."""

import polars as pl

from carbonclear.sources.germany import package
from carbonclear.sources.source import Files

NAMED_FROM_MW = 100
_FUELS = {"Lignite": "Lignite", "Hard coal": "Hard coal", "Natural gas": "Gas", "Oil": "Oil"}
_MW = pl.col("capacity_mw")


def read_stations(files: Files) -> pl.DataFrame:
    """Those that the list has as operating."""
    listed = pl.read_csv(package.read_data(package.UNITS, files), infer_schema=False)
    return listed.select(
        "id",
        "fuel",
        "technology",
        "status",
        name=pl.concat_str("name_bnetza", "block_bnetza", separator=" ", ignore_nulls=True),
        capacity_mw=pl.col("capacity_net_bnetza").cast(pl.Float64),
        efficiency=pl.coalesce("efficiency_data", "efficiency_estimate").cast(pl.Float64),
        gives_heat=pl.col("chp").eq_missing("yes"),
    ).filter(pl.col("status") == "operating", _MW > 0)


def pumped_storage_mw(stations: pl.DataFrame) -> float:
    return float(stations.filter(technology="Pumped storage")["capacity_mw"].sum())


def fossil_units(stations: pl.DataFrame) -> pl.DataFrame:
    """A row for each generator, with its number of `units`. `heat_mw` of it also give heat."""
    # Rounded, so that the order of a sum cannot make a stored study look edited.
    return _alike_as_one(_small_ones_pooled(stations)).with_columns(pl.col("^.*_mw$").round(2))


def _alike_as_one(units: pl.DataFrame) -> pl.DataFrame:
    """Units that make the same offers clear as their sum does, in half the time.

    They take the name of the largest.
    """
    name, others = pl.first("generator_id"), pl.col("units").sum() - pl.first("units")
    return (
        units.sort(_MW, "generator_id", descending=[True, False])
        .group_by("fuel", "efficiency", heat_share=pl.col("heat_mw") / _MW)
        .agg(
            pl.sum("capacity_mw", "heat_mw", "units"),
            generator_id=pl.when(others > 0)
            .then(pl.format("{} and {} alike", name, others))
            .otherwise(name),
        )
        .drop("heat_share")
        .sort("generator_id")
    )


def _small_ones_pooled(stations: pl.DataFrame) -> pl.DataFrame:
    """By fuel, and by efficiency in steps of 5 points. Oil hardly runs, so it is one pool."""
    fuel, percent = pl.col("fuel"), (pl.col("efficiency") * 20).round().cast(pl.Int32) * 5
    name = pl.col("name").str.replace_all(r"\s+", " ").str.strip_chars()
    return (
        stations.filter(fuel.is_in(_FUELS))
        .with_columns(fuel.replace(_FUELS))
        .group_by(
            "fuel",
            generator_id=pl.when(fuel == "Oil")
            .then(pl.lit("Oil units"))
            .when(_MW >= NAMED_FROM_MW)
            .then(pl.format("{} {}", "id", name).str.strip_chars())
            .otherwise(pl.format("Small {} units near {}%", fuel.str.to_lowercase(), percent)),
        )
        .agg(
            _MW.sum(),
            heat_mw=(_MW * pl.col("gives_heat")).sum(),
            # Each distinct efficiency is a carbon class, and most are estimates anyway.
            efficiency=(_MW.sum() / (_MW / pl.col("efficiency")).sum()).round(2),
            units=pl.len(),
        )
    )
