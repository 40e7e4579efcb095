"""Stores that carry the carbon of what charged them. For each class e of generators, in MW:

level[e,t−1] / Δ + ηc × charge[e,t] = level[e,t] / Δ + discharge[e,t] / ηd    dual: stored value
Σ level[e,t] ≤ energy                                                         dual: energy price
Σ charge[e,t] / most charge + Σ discharge[e,t] / most discharge ≤ 1           dual: power price

The day is a ring. A store takes its charge from the pool of e, and gives its discharge to a pool
with the factor e / (ηc × ηd), so that whoever takes the energy takes the losses' carbon too.
"""

from dataclasses import dataclass, replace
from typing import Self

import cvxpy as cp
import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.component import Component, Tables, floats, positions
from carbonclear.market.ledger import Ledger, Tanks
from carbonclear.market.matrices import membership
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows, each_with_each
from carbonclear.market.statement import TIE_COST, Statement

_MOST_USD_A_DAY_FOR_TIES = 1.0


@dataclass(frozen=True)
class Stores(Component):
    """`cost` is in $ for each MWh discharged."""

    table = "storage"
    links_intervals = True
    bus: Ints
    max_charge_mw: Floats
    max_discharge_mw: Floats
    energy_mwh: Floats
    charge_efficiency: Floats
    discharge_efficiency: Floats
    cost: Floats

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        stores = inputs.storage
        return cls(
            positions(stores["bus_id"], inputs.buses["bus_id"]),
            *map(floats, stores["max_charge_mw", "max_discharge_mw", "energy_mwh"]),
            *map(floats, stores["charge_efficiency", "discharge_efficiency", "cost_usd_per_mwh"]),
        )

    def round_trip_efficiencies(self) -> Floats:
        return self.charge_efficiency * self.discharge_efficiency

    def state(self, model: Statement) -> None:
        form, hours = model.form, model.form.system.interval_h
        store, generated = np.indices(form.classes.discharged_as.shape).reshape(2, -1)
        bus, by_store = self.bus[store], membership(store, len(self.bus))
        charge, discharge, level = (
            model.variable(name, len(store), supply_class=generated)
            for name in ("charge", "discharge", "level")
        )

        level_before = level[:, np.concatenate([np.roll(day, 1) for day in form.days])]
        put_in = cp.multiply(self.charge_efficiency[store, None], charge)
        taken_out = cp.multiply(1 / self.discharge_efficiency[store, None], discharge)
        charging = cp.multiply((self.max_discharge_mw / self.max_charge_mw)[store, None], charge)
        balance = level_before / hours + put_in == level / hours + taken_out
        model.require("level", balance, by_class=True)
        model.require("energy", by_store @ level / hours <= self.energy_mwh[:, None] / hours)
        model.require("power", by_store @ (charging + discharge) <= self.max_discharge_mw[:, None])

        model.inject(bus, discharge - charge)
        model.supply(form.pool_at(bus, form.classes.discharged_as.ravel()), discharge)
        model.supply(form.pool_at(bus, generated), -charge)
        model.pay(self.cost[store], discharge, "generation")
        # So that no store charges and discharges at once for nothing.
        most_mwh = 24 * np.maximum(self.max_charge_mw, self.max_discharge_mw).sum()
        for flow in (charge, discharge):
            model.pay(
                min(TIE_COST, _MOST_USD_A_DAY_FOR_TIES / max(most_mwh, 1)), flow, "tie-breaker"
            )

    def record(self, outcome: Outcome) -> Ledger:
        charge, discharge, level = (
            outcome.solution.value(name, len(self.bus), -1)
            for name in ("charge", "discharge", "level")
        )
        # Any constant can be added to a cyclic state of charge. Make its minimum zero.
        level = np.concatenate([level[d] - level[d].min(axis=0) for d in outcome.limits.days()])
        efficiencies = self.charge_efficiency, self.discharge_efficiency
        return replace(
            outcome.ledger, tanks=Tanks(self.bus, *efficiencies, charge, discharge, level)
        )

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        tanks, classes, solution = outcome.ledger.tanks, outcome.ledger.classes, outcome.solution
        flows = {name: getattr(tanks, name) for name in ("charge_mw", "discharge_mw", "level_mwh")}
        duals = {"stored_value": "level", "power_price": "power", "energy_price": "energy"}
        # A market without bids has one value for all classes.
        prices = {
            column: np.broadcast_to(solution.dual(name, len(self.bus), -1), tanks.level_mwh.shape)
            for column, name in duals.items()
        }
        stores = inputs.storage.select("storage_id")
        factors = pl.DataFrame({"emission_factor": classes.factors[: classes.generated]})
        return {
            "storage": rows(stores, **{name: mw.sum(axis=2) for name, mw in flows.items()}),
            "storage_classes": rows(each_with_each(stores, factors), **flows, **prices),
        }
