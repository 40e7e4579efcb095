"""What clearing gives beyond dispatch and demand, where a market has extensions."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.borders import Borders
from carbonclear.market.classes import SupplyClasses
from carbonclear.market.matrices import sum_by


@dataclass(frozen=True)
class Claims:
    """One row an interval. What a market lacks has no columns.

    Attributes:
        pool_adjustment: By region and supply class.
        charge_mw: By store and generated class, like `discharge_mw`, `level_mwh`, `stored_value`.
        sent_mw: By route and supply class.
    """

    classes: SupplyClasses
    borders: Borders
    pool_adjustment: Floats
    charge_mw: Floats
    discharge_mw: Floats
    level_mwh: Floats
    stored_value: Floats
    power_price: Floats
    energy_price: Floats
    daily_price: Floats
    ramp_price: Floats
    delivered_mw: Floats
    released_mw: Floats
    contract_price: Floats
    sent_mw: Floats
    delivery_price: Floats


def by_pool(power_mw: Floats, region: Ints, kind: Ints, shape: tuple[int, ...]) -> Floats:
    """Add up by interval, region and class. `region` and `kind` broadcast over an interval."""
    intervals, regions, classes = shape
    pool = np.broadcast_to(region * classes + kind, power_mw.shape[1:]).ravel()
    return sum_by(power_mw.reshape(intervals, len(pool)), pool, regions * classes).reshape(shape)
