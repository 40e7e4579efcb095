"""Stores as every format gives them: with a power and an efficiency for each direction."""

import polars as pl

from carbonclear.sources.tables.table import Table


def split_evenly(stores: Table) -> Table:
    """Half of the round trip's loss falls on charging, and half on discharging.

    A store that cannot charge has all of it on discharging. One with an initial level starts
    from that, and any other is cyclic within each day.
    """
    optional = ("charge_mw", "inflow_mw", "standing_loss", "initial_mwh", "charge_cost")
    lacking = {
        name: pl.lit(None, pl.Float64) for name in optional if name not in stores.frame.columns
    }
    whole, charge_mw = pl.col("round_trip_efficiency").clip(0), pl.coalesce("charge_mw", "power_mw")
    return stores.with_columns(**lacking).with_columns(
        charge_mw=charge_mw,
        charge_efficiency=pl.when(charge_mw == 0).then(1.0).otherwise(whole.sqrt()),
        discharge_efficiency=pl.when(charge_mw == 0).then(whole).otherwise(whole.sqrt()),
        cycle=pl.when(pl.col("initial_mwh").is_null())
        .then(pl.lit("day"))
        .otherwise(pl.lit("none")),
    )
