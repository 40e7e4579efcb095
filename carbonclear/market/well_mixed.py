"""The assignment of a market without carbon bids, in which any would do.

Such a market is solved with one class of generated power and one of stored. Here buyers keep what
they can use, claims follow the physical flows, and regions and stores are well-mixed tanks.
"""

from dataclasses import fields, replace

import numpy as np

from carbonclear.market.arrays import Floats
from carbonclear.market.borders import Borders, find_borders
from carbonclear.market.classes import supply_classes
from carbonclear.market.ledger import Claims, by_pool
from carbonclear.market.matrices import ratio, sum_by
from carbonclear.market.mixing import Streams, mix, places
from carbonclear.market.outcome import Outcome
from carbonclear.market.pools import generated_pools
from carbonclear.market.system import Limits, System

_ROUNDING_MW = 1e-6


def along_the_flows(outcome: Outcome, system: System) -> Outcome | None:
    """Add the system's contracts and regions to an outcome that was cleared without them.

    Gives None in the rare case that the flows would have one store charge another.
    """
    more, count = system.extensions, len(outcome.causes)
    contracts, regions, borders = (
        more.contracts,
        more.regions,
        find_borders(system.network, more.regions),
    )
    claims = outcome.claims or _no_claims(count, system, borders)
    contracted = contracts.share * outcome.dispatch_mw[:, contracts.generator]
    bought = sum_by(contracted, contracts.consumer, len(system.consumers.bus))
    kept = np.minimum(bought, outcome.demand_mw)
    delivered = contracted * ratio(kept, bought)[:, contracts.consumer]

    flow = borders.net_flows(outcome.flow_mw * outcome.feasible[:, None])
    leaving = sum_by(flow, borders.origin, regions.count) + sum_by(
        outcome.demand_mw - kept, regions.at(system.consumers.bus), regions.count
    )
    discharged = sum_by(claims.discharge_mw[:, :, 0], regions.at(more.stores.bus), regions.count)
    stored_part = mix(leaving, discharged, _routes(borders, regions.count, flow))
    if ((stored_part - 1) * np.maximum(leaving, 1e-9) > _ROUNDING_MW).any():
        return None
    stored_flow = flow * stored_part.clip(0, 1)[:, borders.origin]
    claims = replace(
        claims,
        borders=borders,
        pool_adjustment=np.repeat(claims.pool_adjustment, regions.count, axis=1),
        delivered_mw=delivered,
        released_mw=contracted - delivered,
        contract_price=np.zeros_like(delivered),
        sent_mw=np.stack([flow - stored_flow, stored_flow], axis=2)[:, :, : len(claims.classes)],
        delivery_price=np.zeros((count, len(borders))),
    )
    # Stored power is worth less than generated only while stores take all that is generated.
    is_priced = (np.abs(claims.pool_adjustment[outcome.feasible]) > 1e-4).any()
    return None if is_priced else replace(outcome, system=system, claims=claims)


def well_mixed(outcome: Outcome, limits: Limits) -> Outcome:
    """Split generated and stored power by emission factor."""
    system, coarse = outcome.system, outcome.claims
    assert coarse
    stores, borders = system.extensions.stores, coarse.borders
    classes = supply_classes(np.unique(system.generators.emission_factor), stores)
    region, count = system.extensions.regions.at(stores.bus), system.extensions.regions.count

    def regional_mix(added_mw: Floats, sent_mw: Floats) -> Floats:
        entering = added_mw.sum(axis=2) + sum_by(sent_mw, borders.destination, count)
        return mix(entering, added_mw, _routes(borders, count, sent_mw))

    generated = generated_pools(system, outcome.dispatch_mw, coarse.delivered_mw, len(classes))
    mixes = regional_mix(generated.clip(0), coarse.sent_mw[:, :, 0])
    sent_mw = coarse.sent_mw[:, :, :1] * mixes[:, borders.origin]
    charge_mw = coarse.charge_mw * mixes[:, region, : classes.generated]
    tank_mix = _tank_mix(system, charge_mw, coarse.level_mwh[:, :, 0], limits)
    discharge_mw = coarse.discharge_mw * tank_mix
    if stores:
        discharged = by_pool(discharge_mw, region[:, None], classes.discharged_as, mixes.shape)
        mixes = regional_mix(discharged.clip(0), coarse.sent_mw[:, :, 1])
        sent_mw += coarse.sent_mw[:, :, 1:] * mixes[:, borders.origin]
    claims = replace(
        coarse,
        classes=classes,
        pool_adjustment=coarse.pool_adjustment[:, :, classes.is_stored.astype(np.int64)],
        charge_mw=charge_mw,
        discharge_mw=discharge_mw,
        level_mwh=coarse.level_mwh * tank_mix,
        stored_value=np.repeat(coarse.stored_value, classes.generated, axis=2),
        sent_mw=sent_mw,
    )
    return replace(outcome, claims=claims)


def _tank_mix(system: System, charge_mw: Floats, level_mwh: Floats, limits: Limits) -> Floats:
    if not (stores := system.extensions.stores):
        return charge_mw
    tank, before = places(*level_mwh.shape), limits.ring()
    carried_mw = level_mwh[before] / system.extensions.interval_h
    added_mw = charge_mw.clip(0) * stores.charge_efficiency[:, None]
    return mix(carried_mw + added_mw.sum(axis=2), added_mw, Streams(tank[before], tank, carried_mw))


def _routes(borders: Borders, regions: int, sent_mw: Floats) -> Streams:
    place = places(len(sent_mw), regions)
    return Streams(place[:, borders.origin], place[:, borders.destination], sent_mw)


def _no_claims(count: int, system: System, borders: Borders) -> Claims:
    no_stores = ("charge_mw", "discharge_mw", "level_mwh", "stored_value", "sent_mw")
    empty = {
        field.name: np.zeros((count, 0, 1) if field.name in no_stores else (count, 0))
        for field in fields(Claims)[3:]
    }
    classes = supply_classes(np.zeros(1), system.extensions.stores)
    return Claims(classes, borders, np.zeros((count, 1, 1)), **empty)
