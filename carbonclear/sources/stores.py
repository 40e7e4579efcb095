"""Stores as every format gives them: with a power and an efficiency for each direction."""

import polars as pl

from carbonclear.sources.tables.table import Table


def split_evenly(stores: Table) -> Table:
    """Half of the round trip's loss falls on charging, and half on discharging."""
    one_way = pl.col("round_trip_efficiency").clip(0).sqrt()
    charge = "charge_mw" if "charge_mw" in stores.frame.columns else "power_mw"
    return stores.with_columns(
        charge_mw=pl.col(charge), charge_efficiency=one_way, discharge_efficiency=one_way
    )
