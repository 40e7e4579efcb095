"""The assignment of a market without carbon bids, in which any would do.

Such a market is solved with one class of generated power and one of stored. Here both are split by
emission factor, with each region and each store a well-mixed tank.
"""

from dataclasses import replace

import numpy as np

from carbonclear.market.arrays import Floats
from carbonclear.market.classes import supply_classes
from carbonclear.market.ledger import Ledger, by_pool
from carbonclear.market.matrices import sum_by
from carbonclear.market.mixing import mix, places
from carbonclear.market.outcome import Outcome

_GENERATED, _STORED = 0, 1


def well_mixed(outcome: Outcome) -> Ledger:
    system, coarse = outcome.system, outcome.ledger
    tanks, routes, count = coarse.tanks, coarse.routes, system.region_count
    classes = supply_classes(np.unique(system.factors), system.round_trips)
    adjustment = coarse.adjustment[:, :, classes.is_stored.astype(np.int64)]
    adjustment = np.broadcast_to(adjustment, (len(adjustment), count, len(classes)))
    if not system.has_pools:
        return replace(Ledger.empty(classes, adjustment), losses_mw=coarse.losses_mw)

    if not system.factors.any():  # all is carbon-free, so there is nothing to split
        return replace(coarse, adjustment=adjustment)

    def regional_mix(added_mw: Floats, kind: int) -> Floats:
        arriving_mw = sum_by(routes.sent_mw[:, :, kind], routes.destination, count)
        return mix(added_mw.sum(axis=2) + arriving_mw, added_mw, routes.streams(kind, count))

    generated = coarse.generated_mw(system, outcome.dispatch_mw, classes)
    mixes, region = regional_mix(generated.clip(0), _GENERATED), system.region_of_bus[tanks.bus]
    sent_mw = routes.sent_mw[:, :, [_GENERATED]] * mixes[:, routes.origin]
    charge_mw = tank_mix = tanks.charge_mw * mixes[:, region, : classes.generated]
    if len(tanks.bus):
        tank_mix = _tank_mix(outcome, charge_mw)
        discharge_mw = tanks.discharge_mw * tank_mix
        discharged = by_pool(discharge_mw, region[:, None], classes.discharged_as, mixes.shape)
        mixes = regional_mix(discharged.clip(0), _STORED)
        sent_mw += routes.sent_mw[:, :, [_STORED]] * mixes[:, routes.origin]
    tanks = replace(
        tanks,
        charge_mw=charge_mw,
        discharge_mw=tanks.discharge_mw * tank_mix,
        level_mwh=tanks.level_mwh * tank_mix,
    )
    routes = replace(routes, sent_mw=sent_mw)
    return replace(coarse, classes=classes, adjustment=adjustment, tanks=tanks, routes=routes)


def _tank_mix(outcome: Outcome, charge_mw: Floats) -> Floats:
    tanks, length_h = outcome.ledger.tanks, outcome.limits.lengths
    added_mw = charge_mw.clip(0) * tanks.charge_efficiency[:, None]
    added_mw[:, :, 0] += tanks.inflow_mw.clip(0)
    added_mw[0] += (
        tanks.opening_mwh * ((tanks.before[0] < 0) * tanks.kept[0] / length_h[0])[:, None]
    )
    carried = tanks.carried(places(len(length_h), len(tanks.bus)), length_h)
    return mix(carried.mw + added_mw.sum(axis=2), added_mw, carried)
