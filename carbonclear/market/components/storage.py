"""Stores that carry the carbon of what charged them. For each class e of generators, in MW:

kept × level[e,t−1] / Δ + ηc × charge[e,t] + inflow[e,t] − spill[e,t]
    = level[e,t] / Δ + discharge[e,t] / ηd                                    dual: stored value
Σ level[e,t] ≤ energy                                                         dual: energy price
Σ charge[e,t] / most charge + Σ discharge[e,t] / most discharge ≤ 1           dual: power price

`kept` is (1 − standing loss)^Δ. Inflow is carbon-free, and only inflow may be spilled. A store
takes its charge from the pool of e, and gives its discharge to a pool with the factor
e / (ηc × ηd), so that whoever takes the energy takes the carbon of these losses too.

Where days are linked, carbon-free discharge may also be recharged, as when a battery keeps an
electrolyser running at night. Other discharge may not, since each pass would make a new class.

The first level follows the last of its day, or of the window if that is the whole study, or else is
what the window opens with.
"""

from dataclasses import dataclass, replace
from typing import Self

import cvxpy as cp
import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.aims import Aim, Course, state_aim
from carbonclear.market.arrays import Flags, Floats, Ints, no_floats
from carbonclear.market.component import Bounds, Steered, Tables, floats, positions
from carbonclear.market.components.delivery import region_names
from carbonclear.market.formulation import Formulation
from carbonclear.market.ledger import Tanks
from carbonclear.market.matrices import membership, ratio
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows, each_with_each, rounded
from carbonclear.market.statement import TIE_COST, Statement
from carbonclear.market.system import Limits, System

_MOST_USD_A_DAY_FOR_TIES = 1.0
_NOISE_MW = 1e-6
# A level that misses its aim by this many hours of discharge matters little.
_HOURS_A_STEP = 6.0


@dataclass(frozen=True)
class Stores(Steered):
    """Costs are in $ for each MWh taken from the grid or given to it.

    Its state is each store's level by generated class, with zeros for a daily cycle.
    """

    table = "storage"
    links_intervals = True
    state_tables = ("storage_classes", "storage_classes")
    is_surplus_a_miss = True
    bus: Ints
    max_charge_mw: Floats
    max_discharge_mw: Floats
    energy_mwh: Floats
    charge_efficiency: Floats
    discharge_efficiency: Floats
    cost: Floats
    charge_cost: Floats
    standing_loss: Floats
    inflow_mw: Floats
    initial_mwh: Floats
    inflow_series_ids: list[str | None]
    is_carried: Flags
    is_cyclic: Flags

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        stores = inputs.storage
        sizes = ["max_charge_mw", "max_discharge_mw", "energy_mwh", "inflow_mw", "initial_mwh"]
        shares = ["charge_efficiency", "discharge_efficiency", "standing_loss"]
        return cls(
            bus=positions(stores["bus_id"], inputs.buses["bus_id"]),
            cost=floats(stores["cost_usd_per_mwh"]),
            charge_cost=floats(stores["charge_cost_usd_per_mwh"]),
            inflow_series_ids=stores["inflow_series_id"].to_list(),
            is_carried=(stores["cycle"] != "day").to_numpy(),
            is_cyclic=(stores["cycle"] != "none").to_numpy(),
            **{name: floats(stores[name]) for name in sizes + shares},
        )

    @classmethod
    def daily(cls, bus: Ints, *numbers: Floats) -> Self:
        """Stores that end each day as they began it. `numbers` are the fields up to `cost`."""
        charge_mw, discharge_mw, energy_mwh, inward, outward, cost = numbers
        zero, never = np.zeros(len(bus)), np.zeros(len(bus), dtype=np.bool_)
        sizes = (bus, charge_mw, discharge_mw, energy_mwh, inward, outward, cost)
        return cls(*sizes, zero, zero, zero, zero, [None] * len(bus), never, ~never)

    def round_trip_efficiencies(self) -> Floats:
        return self.charge_efficiency * self.discharge_efficiency

    def supplied_factors(self) -> Floats:
        """Inflow, and what a store holds when the study starts, are carbon-free."""
        return np.zeros(1) if self._has_inflow or self.is_carried.any() else no_floats()

    def coefficients(self, form: Formulation, limits: Limits) -> dict[str, np.ndarray]:
        return {"length_h": limits.lengths, "before": self._before(limits)}

    def state(self, model: Statement) -> None:
        form, count = model.form, len(self.bus)
        hours = form.coefficients["length_h"][None]
        store, generated = np.indices(form.classes.discharged_as.shape).reshape(2, -1)
        bus, by_store = self.bus[store], membership(store, count)
        most_mw = np.where(self.max_charge_mw > 0, np.inf, 0.0)[store]
        charge = model.variable("charge", len(store), upper=most_mw, supply_class=generated)
        discharge = model.variable("discharge", len(store), supply_class=generated)
        level = model.variable("level", len(store), supply_class=generated)

        kept = self._kept(hours[0]).T[store] / hours
        gained = cp.multiply(kept, self._level_before(model, level, store))
        gained += cp.multiply(self.charge_efficiency[store, None], charge)
        if self._has_inflow:
            spill = model.variable("spill", count)
            carbon_free = membership(np.flatnonzero(generated == 0), len(store))
            gained += carbon_free @ (model.variable("inflow", count) - spill)
        held = cp.multiply(1 / hours, level)
        taken_out = cp.multiply(1 / self.discharge_efficiency[store, None], discharge)
        as_discharge = ratio(self.max_discharge_mw, self.max_charge_mw)
        charging = cp.multiply(as_discharge[store, None], charge)
        model.require("level", gained == held + taken_out, by_class=True)
        model.require("energy", by_store @ held <= self.energy_mwh[:, None] / hours)
        model.require("power", by_store @ (charging + discharge) <= self.max_discharge_mw[:, None])
        if self.is_carried.any():
            state_aim(model, "level", by_store @ level[:, -1:])

        model.inject(bus, discharge - charge)
        model.supply(form.pool_at(bus, form.classes.discharged_as.ravel()), discharge)
        model.supply(form.pool_at(bus, generated), -charge)
        self._state_recharge(model)
        model.pay(self.cost[store], discharge, "generation")
        model.pay(self.charge_cost[store], charge, "generation")
        # So that no store charges and discharges at once for nothing.
        most_mwh = 24 * np.maximum(self.max_charge_mw, self.max_discharge_mw).sum()
        tie_cost = min(TIE_COST, _MOST_USD_A_DAY_FOR_TIES / max(most_mwh, 1))
        for flow in (charge, discharge):
            model.pay(tie_cost, flow, "tie-breaker")

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        bounds: Bounds = {}
        if self._has_inflow:
            inflow = self._inflow(limits)
            bounds |= {"inflow": (inflow, inflow), "spill": (0 * inflow, inflow)}
        if self.is_carried.any():
            opening = self._opening(form.system, limits)
            opening = opening if form.classes.generated > 1 else opening.sum(axis=1)
            bounds["opening_level"] = (opening, opening)
            # A limit on the miss that a full store reached would take its energy price.
            bounds |= self._aim(limits).bounds("level", form.mean_h, self.energy_mwh + 1)
        return bounds

    def extra_costs(self, form: Formulation, limits: Limits) -> dict[str, Floats]:
        if not self.is_carried.any():
            return {}
        # Without a price on it, a window would leave its dirtiest energy to the next.
        aim, factors = self._aim(limits), form.classes.factors[: form.classes.generated]
        left_t = np.outer(self.is_carried / self.charge_efficiency, factors).ravel()
        cost = np.zeros((len(limits), len(left_t)))
        cost[-1] = aim.carbon_cost * left_t / limits.weights[-1]
        return aim.extra_costs("level") | {"level": cost}

    def record(self, outcome: Outcome) -> Outcome:
        solution, limits, count = outcome.solution, outcome.limits, len(self.bus)
        charge, discharge, level = (
            solution.value(name, count, -1) for name in ("charge", "discharge", "level")
        )
        net_inflow = self._inflow(limits) - solution.value("spill", count)
        tanks = Tanks(
            bus=self.bus,
            charge_efficiency=self.charge_efficiency,
            discharge_efficiency=self.discharge_efficiency,
            charge_mw=charge,
            discharge_mw=discharge,
            level_mwh=self._lowered(level, limits),
            inflow_mw=net_inflow * solution.feasible[:, None],
            kept=self._kept(limits.lengths),
            before=self._before(limits),
            opening_mwh=self._opening(outcome.system, limits),
        )
        # A reservoir generates when it discharges. In other stores inflow mixes with charge.
        yielded = np.where(
            self.max_charge_mw > 0, net_inflow * self.discharge_efficiency, discharge.sum(axis=2)
        )
        return replace(
            outcome,
            ledger=replace(outcome.ledger, tanks=tanks),
            other_generation_mw=yielded.sum(axis=1),
        )

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        tanks, classes, solution = outcome.ledger.tanks, outcome.ledger.classes, outcome.solution
        count, shape = len(self.bus), tanks.level_mwh.shape
        flows = {name: getattr(tanks, name) for name in ("charge_mw", "discharge_mw", "level_mwh")}
        duals = {"stored_value": "level", "power_price": "power", "energy_price": "energy"}
        prices = {column: solution.dual(name, count, -1) for column, name in duals.items()}
        # A market without bids has one value for all classes.
        by_class = flows | prices | self._edges(outcome, prices)
        by_class = {column: np.broadcast_to(cells, shape) for column, cells in by_class.items()}
        totals = {name: mw.sum(axis=2) for name, mw in flows.items()}
        stores = inputs.storage.select("storage_id")
        factors = pl.DataFrame({"emission_factor": classes.factors[: classes.generated]})
        tables = {
            "storage": rows(stores, **totals, spill_mw=solution.value("spill", count)),
            "storage_classes": rows(each_with_each(stores, factors), **by_class),
        }
        if self._can_recharge(outcome.system):
            mw = rounded("", outcome.ledger.recharged_mw(outcome.system, outcome.dispatch_mw))
            tables["recharges"] = rows(
                region_names(inputs).to_frame(), mw > _NOISE_MW, recharge_mw=mw
            )
        return tables

    def state_in(self, inputs: Inputs, rows: pl.DataFrame, *, is_opening: bool) -> Floats | None:
        if not self.is_carried.any():
            return None
        store = pl.col("storage_id").cast(pl.Enum(inputs.storage["storage_id"]))
        levels = rows.sort(store, "emission_factor")["opening_mwh" if is_opening else "level_mwh"]
        return np.asarray(
            floats(levels).reshape(len(self.bus), -1).clip(0) * self.is_carried[:, None]
        )

    def course(self, outcome: Outcome) -> Course | None:
        if not self.is_carried.any():
            return None
        limits, is_closed = outcome.limits, self._is_closed(outcome.limits)
        left = outcome.ledger.tanks.level_mwh.sum(axis=2)
        # A cycle at mid height leaves the finer windows room on both sides.
        room_mwh = (self.energy_mwh - left.max(axis=0)).clip(0)
        left = left + (is_closed & (self.standing_loss == 0)) * room_mwh / 2
        first = np.where(is_closed, left[-1], self._opening(outcome.system, limits).sum(axis=1))
        dual = outcome.solution.dual("level", len(self.bus), -1)[:, :, 0]
        value = dual * (limits.weights / limits.lengths)[:, None]
        gain_mw = self._inflow(limits) + self.max_charge_mw * self.charge_efficiency
        gain_mw = (gain_mw - self.standing_loss * self.energy_mwh).clip(0)
        return Course(
            left=left * self.is_carried,
            value=np.vstack([value[1:], value[-1:]]) * self.is_carried,
            most_gain=gain_mw * limits.lengths[:, None],
            step=_HOURS_A_STEP * self.max_discharge_mw,
            first_state=rounded("", self._carbon_free(outcome.system, first * self.is_carried)),
        )

    def ends_with(self, first_state: Floats | None, hours: float) -> Floats:
        first_mwh = 0.0 if first_state is None else first_state.sum(axis=1)
        return np.where(self.is_cyclic, first_mwh, np.nan)

    @property
    def _has_inflow(self) -> bool:
        return bool(self.inflow_mw.any() or any(self.inflow_series_ids))

    def _inflow(self, limits: Limits) -> Floats:
        return self.inflow_mw + limits.follow(self.inflow_series_ids)

    def _kept(self, length_h: Floats) -> Floats:
        return np.asarray((1 - self.standing_loss) ** length_h[:, None])

    def _before(self, limits: Limits) -> Ints:
        """The interval that each store's level follows on from, or −1 for the opening level."""
        daily = np.concatenate([np.roll(day, 1) for day in limits.days()])
        before = np.where(self.is_carried, np.arange(len(limits))[:, None] - 1, daily[:, None])
        if self.table not in limits.opening:
            before[0, self.is_carried & self.is_cyclic] = len(limits) - 1
        return before

    def _level_before(self, model: Statement, level: cp.Variable, store: Ints) -> cp.Expression:
        before = model.form.coefficients["before"].T[store]
        levels: cp.Expression = level
        if self.is_carried.any():
            levels = cp.hstack([level, model.variable("opening_level", len(store), once=True)])
        source = (before % levels.shape[1]) * len(store) + np.arange(len(store))[:, None]
        picked = membership(source.ravel("F"), levels.size).T @ cp.vec(levels, order="F")
        return cp.reshape(picked, level.shape, order="F")

    def _state_recharge(self, model: Statement) -> None:
        """A market with one class for all generators cannot tell which discharge is carbon-free."""
        form, region = model.form, np.arange(model.form.system.region_count)
        has_clean_class = form.classes.generated > 1 or not form.system.factors.any()
        if self._can_recharge(form.system) and has_clean_class:
            recharge, cleanest = model.variable("recharge", len(region)), np.zeros_like(region)
            model.supply(form.pool(region, cleanest), recharge)
            model.supply(form.pool(region, cleanest + form.classes.generated), -recharge)

    def _can_recharge(self, system: System) -> bool:
        return system.links_days and len(self.bus) > 1 and system.factors.min() == 0

    def _lowered(self, level_mwh: Floats, limits: Limits) -> Floats:
        """Any constant can be added to a cyclic state of charge. Make its minimum zero."""
        level, is_free = level_mwh.copy(), self._is_closed(limits) & (self.standing_loss == 0)
        whole = np.ix_(range(len(limits)), is_free & self.is_carried)
        for cycle in (whole, *(np.ix_(day, is_free & ~self.is_carried) for day in limits.days())):
            level[cycle] -= level[cycle].min(axis=0)
        return level

    def _edges(self, outcome: Outcome, prices: dict[str, Floats]) -> dict[str, Floats]:
        """What links each day of a carried store to the day before and to the day after."""
        tanks, limits, is_carried = outcome.ledger.tanks, outcome.limits, self.is_carried[:, None]
        before = tanks.level_mwh[tanks.before, np.arange(len(self.bus))]
        before = np.where(tanks.before[:, :, None] < 0, tanks.opening_mwh, before)
        loss = outcome.solution.reduced_costs["level"] * limits.lengths[:, None]
        kept_for = prices["stored_value"] + prices["energy_price"]
        later = kept_for - loss.reshape(kept_for.shape)
        opens, closes = limits.opens_a_day()[:, None, None], limits.closes_a_day()[:, None, None]
        return {
            "opening_mwh": np.where(opens & is_carried, before, np.nan),
            "closing_value": np.where(closes & is_carried, later, np.nan),
        }

    def _opening(self, system: System, limits: Limits) -> Floats:
        initial = self._carbon_free(system, self.initial_mwh * ~self.is_cyclic)
        opening: Floats = limits.opening.get(self.table, initial)
        return opening

    def _carbon_free(self, system: System, level_mwh: Floats) -> Floats:
        return np.outer(level_mwh, np.arange(len(np.unique(system.factors))) == 0)

    def _aim(self, limits: Limits) -> Aim:
        aim = limits.aims.get(self.table) or Aim.firm(np.zeros(len(self.bus)), 0.0, 0.0)
        return aim.only_for(~self._is_closed(limits))

    def _is_closed(self, limits: Limits) -> Flags:
        """Whether each store's cycle closes within the window, so that it needs no aim."""
        return np.asarray(self._before(limits)[0] >= 0)
