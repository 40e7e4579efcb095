"""Demand, which the data does not hold: all that was generated, less what the pumps took."""

import polars as pl

from carbonclear.sources.germany.history import KINDS
from carbonclear.sources.germany.parameters import FITTED_FUELS, STORE_EFFICIENCY


def demand_mw(hours: pl.DataFrame) -> pl.Series:
    """It includes net exports and the grid's losses.

    Pumping is not reported. We take it that each day pumps what it gives back, with the losses,
    and does so in proportion to how far the steered plants' total lies below that day's mean.
    """
    day = pl.col("local_start").dt.date()
    steered = pl.sum_horizontal(*FITTED_FUELS, "Pumped storage")
    slack = (steered.mean().over(day) - steered).clip(0)
    pumped_mwh = pl.col("Pumped storage").sum().over(day) / STORE_EFFICIENCY
    pumping = pumped_mwh * slack / slack.sum().over(day)
    return hours.select(pl.sum_horizontal(KINDS) - pumping).to_series()
