"""Carbon adjustments where there are stores, contracts or regions.

As in `adjustments.py`, an idle class gets the lowest dual that it may have. Here that is the most
that anyone would pay for it: a consumer, another region, or a store that sells it later.
"""

import numpy as np

from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.borders import islands
from carbonclear.market.claims import Claims, by_pool
from carbonclear.market.extensions.storage import tie_cost
from carbonclear.market.formulation import Formulation
from carbonclear.market.solving.adjustments import Adjustments, lower_idle
from carbonclear.market.solving.optima import Optima
from carbonclear.market.statement import TIE_COST
from carbonclear.market.system import Limits


def settle_extended(form: Formulation, optima: Optima, limits: Limits) -> Adjustments:
    more, classes, borders = form.extensions, form.classes, form.borders
    count, by_store = len(optima.feasible), classes.discharged_as.shape
    raw = optima.supply_duals.reshape(count, more.regions.count, len(classes))
    island = islands(more.regions.count, borders.origin, borders.destination)

    lowest = _bid_by_consumers(form, optima)
    unwanted = ~np.isin(island, island[form.demand_region])
    lowest[:, unwanted] = raw[:, unwanted].min(axis=2, keepdims=True)
    _raise_to_exports(form, optima, lowest)
    stored_value = _raise_to_stores(form, optima, limits, lowest)
    _raise_to_exports(form, optima, lowest)
    supply, supply_sound = lower_idle(
        optima.supply_duals, lowest.reshape(count, -1), _inflow_mw(form, optima).reshape(count, -1)
    )
    demand, demand_sound = lower_idle(
        optima.demand_duals,
        _lowest_for_demand(form, optima, limits, supply.reshape(raw.shape)),
        form.bids.by_class(optima.demand_mw),
    )
    contract_price = _contract_prices(form, optima, supply, demand)

    # On each island the cleanest class has zero where it is worth least.
    least = np.full((count, island.max() + 1), np.inf)
    _gather(np.minimum, least, island, supply.reshape(raw.shape)[:, :, 0])
    shift = least[:, island]
    pool_adjustment = supply.reshape(raw.shape) - shift[:, :, None]
    buyer_region = form.demand_region[form.bids.class_of(more.contracts.consumer)]
    claims = Claims(
        classes=classes,
        borders=borders,
        pool_adjustment=pool_adjustment,
        charge_mw=optima.value("charge", *by_store),
        discharge_mw=optima.value("discharge", *by_store),
        level_mwh=_lowered(optima.value("level", *by_store), limits),
        stored_value=stored_value,
        power_price=optima.dual("power", len(more.stores)),
        energy_price=optima.dual("energy", len(more.stores)),
        daily_price=optima.dual("daily", len(more.shifting)),
        ramp_price=optima.dual("ramp", len(more.ramps)),
        delivered_mw=optima.value("delivered", len(more.contracts)),
        released_mw=optima.value("released", len(more.contracts)),
        contract_price=contract_price - shift[:, buyer_region],
        sent_mw=_netted(optima.value("sent", 2, len(borders), len(classes))),
        delivery_price=optima.dual("border", len(borders)),
    )
    return Adjustments(
        supply=pool_adjustment.reshape(count, -1),
        demand=demand + shift[:, form.demand_region],
        shift=shift[:, more.regions.at(np.arange(form.grid.network.bus_count))],
        sound=supply_sound & demand_sound,
        claims=claims,
    )


def _bid_by_consumers(form: Formulation, optima: Optima) -> Floats:
    shape = (len(optima.feasible), form.extensions.regions.count, len(form.classes))
    lowest = np.full(shape, -np.inf)
    for kind, factor in enumerate(form.classes.factors):
        bids = -optima.demand_duals - factor * form.bids.class_values
        _gather(np.maximum, lowest[:, :, kind], form.demand_region, bids)
    return lowest


def _raise_to_exports(form: Formulation, optima: Optima, lowest: Floats) -> None:
    borders = form.borders
    toll = np.tile(optima.dual("border", len(borders)).clip(0), 2)[:, :, None] + TIE_COST
    while ((abroad := lowest[:, borders.destination] - toll) > lowest[:, borders.origin]).any():
        _gather(np.maximum, lowest, borders.origin, abroad)


def _raise_to_stores(form: Formulation, optima: Optima, limits: Limits, lowest: Floats) -> Floats:
    """Returns the value of stored energy: the best later sale, less the price of keeping it."""
    stores, classes = form.extensions.stores, form.classes
    region, tie = form.extensions.regions.at(stores.bus), tie_cost(stores)
    nodal, power = optima.nodal_price[:, stores.bus], optima.dual("power", len(stores))
    margin = (nodal - stores.cost - tie - power)[:, :, None]
    sold = lowest[:, region[:, None], classes.discharged_as] + margin
    value: Floats = sold * stores.discharge_efficiency[:, None]
    if not stores:
        return value
    keeping = optima.dual("energy", len(stores), 1).clip(0)
    for day in limits.days():
        for now, later in [*zip(day, np.roll(day, -1), strict=True)][::-1] * 2:
            value[now] = np.maximum(value[now], value[later] - keeping[now])
    buying = nodal + tie + power * stores.max_discharge_mw / stores.max_charge_mw
    bids = value * stores.charge_efficiency[:, None] - buying[:, :, None]
    _gather(np.maximum, lowest[:, :, : classes.generated], region, bids)
    return value


def _inflow_mw(form: Formulation, optima: Optima) -> Floats:
    more, classes, borders, offers = form.extensions, form.classes, form.borders, form.offers
    shape = (len(optima.feasible), more.regions.count, len(classes))
    seller, buyer = _parties(form)
    return (
        by_pool(optima.dispatch_mw, more.regions.at(offers.bus), offers.carbon_class, shape)
        - by_pool(optima.value("delivered", len(seller)), form.demand_region[buyer], seller, shape)
        + by_pool(
            optima.value("discharge", *classes.discharged_as.shape),
            more.regions.at(more.stores.bus)[:, None],
            classes.discharged_as,
            shape,
        )
        + by_pool(
            optima.value("sent", 2 * len(borders), len(classes)),
            borders.destination[:, None],
            np.arange(len(classes)),
            shape,
        )
    )


def _lowest_for_demand(form: Formulation, optima: Optima, limits: Limits, supply: Floats) -> Floats:
    costs = form.bids.class_values
    lowest = np.full_like(optima.demand_duals, -np.inf)
    for kind, factor in enumerate(form.classes.factors):
        lowest = np.maximum(lowest, -supply[:, form.demand_region, kind] - factor * costs)
    if contracts := form.extensions.contracts:
        seller, buyer = _parties(form)
        own = -optima.dual("contract", len(contracts)) - form.classes.factors[seller] * costs[buyer]
        is_offered = limits.others["delivered"][1] > 0
        _gather(np.maximum, lowest, buyer, np.where(is_offered, own, -np.inf))
    return lowest


def _contract_prices(form: Formulation, optima: Optima, supply: Floats, demand: Floats) -> Floats:
    seller, buyer = _parties(form)
    in_pool = supply[:, form.pool(form.demand_region[buyer], seller)] - TIE_COST
    to_buyer = -demand[:, buyer] - form.classes.factors[seller] * form.bids.class_values[buyer]
    raw = optima.dual("contract", len(seller))
    contracted_mw = optima.value("delivered", len(seller)) + optima.value("released", len(seller))
    lowest = np.maximum(to_buyer, np.minimum(in_pool, raw))
    return lower_idle(raw, lowest, contracted_mw)[0]


def _gather(pick: np.ufunc, into: Floats, column: Ints, values: Floats) -> None:
    """Keep in each column of `into` the best of it and of the columns of `values` meant for it."""
    pick.at(into.swapaxes(0, 1), column, values.swapaxes(0, 1))


def _parties(form: Formulation) -> tuple[Ints, Ints]:
    """The classes of each contract's seller and buyer."""
    contracts = form.extensions.contracts
    return form.offers.class_of(contracts.generator), form.bids.class_of(contracts.consumer)


def _lowered(level_mwh: Floats, limits: Limits) -> Floats:
    """The ring's height is free, so no store keeps what it never uses."""
    return np.concatenate([level_mwh[day] - level_mwh[day].min(axis=0) for day in limits.days()])


def _netted(sent_mw: Floats) -> Floats:
    forward = sent_mw[:, 0] - sent_mw[:, 1]
    return np.asarray(np.concatenate([forward, -forward], axis=1).clip(0))
