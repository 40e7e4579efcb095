"""What the fossil units offer in each hour. The grid and its calibration both use this."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from carbonclear.market.arrays import Floats
from carbonclear.sources.germany import parameters
from carbonclear.sources.germany.parameters import FITTED_FUELS, Fitted


@dataclass(frozen=True)
class Offers:
    """Arrays have a column for each unit. Those that vary have a row for each hour.

    Attributes:
        cost: In €/MWh, without carbon and before the cycling cost.
    """

    emission_factor: Floats
    max_mw: Floats
    min_mw: Floats
    cost: Floats


def fossil_offers(units: pl.DataFrame, hours: pl.DataFrame, fitted: Fitted) -> Offers:
    """Of `hours` it uses only the date and the indices of fuel prices."""
    fuels = [*FITTED_FUELS, "Oil"]
    fuel = np.array([fuels.index(name) for name in units["fuel"]])
    efficiency = units["efficiency"].to_numpy()

    def by_unit(values: tuple[float, ...], for_oil: float) -> Floats:
        return np.asarray(np.array([*values, for_oil])[fuel])

    max_mw = units["capacity_mw"].to_numpy() * by_unit(
        fitted.availability, parameters.OIL_AVAILABILITY
    )
    winter_mw = units["heat_mw"].to_numpy() * by_unit(fitted.winter_minimum, 0.0)
    heat = heat_need(hours["local_start"].dt.ordinal_day().to_numpy(), fitted.summer_share)
    index = hours.select(*(f"{name} index" for name in FITTED_FUELS), oil=1.0).to_numpy()
    fuel_price = index[:, fuel] * by_unit(fitted.fuel_price, parameters.OIL_PRICE)
    return Offers(
        emission_factor=np.array([parameters.FUEL_CO2[name] for name in fuels])[fuel] / efficiency,
        max_mw=max_mw,
        min_mw=np.minimum(np.outer(heat, winter_mw), max_mw),
        cost=fuel_price / efficiency + parameters.RUNNING_COST,
    )


def heat_need(day_of_year: Floats, summer_share: float) -> Floats:
    """A cosine that is 1 on the coldest day, and `summer_share` half a year later."""
    winter = (1 + np.cos(2 * np.pi * (day_of_year - parameters.COLDEST_DAY) / 365)) / 2
    return np.asarray(summer_share + (1 - summer_share) * winter)
