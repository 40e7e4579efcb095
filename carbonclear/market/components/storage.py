"""Stores that carry the carbon of what charged them. For each class e of generators, in MW:

level[e,t−1] / Δ + ηc × charge[e,t] = level[e,t] / Δ + discharge[e,t] / ηd    dual: stored value
Σ level[e,t] ≤ energy                                                         dual: energy price
Σ charge[e,t] / most charge + Σ discharge[e,t] / most discharge ≤ 1           dual: power price

The day is a ring. A store takes its charge from the pool of e, and gives its discharge to a pool
with the factor e / (ηc × ηd), so that whoever takes the energy takes the losses' carbon too.
"""

import cvxpy as cp
import numpy as np

from carbonclear.market.components.data import Stores
from carbonclear.market.matrices import membership
from carbonclear.market.statement import TIE_COST, Statement

_MOST_USD_A_DAY_FOR_TIES = 1.0


def tie_cost(stores: Stores) -> float:
    """On charge and discharge, in $/MWh, so that no store does both at once for nothing."""
    most_mwh = 24 * np.maximum(stores.max_charge_mw, stores.max_discharge_mw).sum()
    return float(min(TIE_COST, _MOST_USD_A_DAY_FOR_TIES / max(most_mwh, 1.0)))


def add(model: Statement) -> None:
    form = model.form
    if not (stores := form.extensions.stores):
        return
    hours, classes = form.extensions.interval_h, form.classes
    store, generated = np.indices(classes.discharged_as.shape).reshape(2, -1)
    bus, by_store = stores.bus[store], membership(store, len(stores))

    charge = model.variable("charge", len(store), supply_class=generated)
    discharge = model.variable("discharge", len(store), supply_class=generated)
    level = model.variable("level", len(store), supply_class=generated)

    level_before = level[:, np.concatenate([np.roll(day, 1) for day in form.days])]
    put_in = cp.multiply(stores.charge_efficiency[store, None], charge)
    taken_out = cp.multiply(1 / stores.discharge_efficiency[store, None], discharge)
    charging = cp.multiply((stores.max_discharge_mw / stores.max_charge_mw)[store, None], charge)
    balance = level_before / hours + put_in == level / hours + taken_out
    model.require("level", balance, by_class=True)
    model.require("energy", by_store @ level / hours <= stores.energy_mwh[:, None] / hours)
    model.require("power", by_store @ (charging + discharge) <= stores.max_discharge_mw[:, None])

    model.inject(bus, discharge - charge)
    model.supply(form.pool_at(bus, classes.discharged_as.ravel()), discharge)
    model.supply(form.pool_at(bus, generated), -charge)
    model.pay(stores.cost[store], discharge, "generation")
    for flow in (charge, discharge):
        model.pay(tie_cost(stores), flow, "tie-breaker")
