"""The second-order cone relaxation of AC power flow (Jabr, 2006). In MW and MVAr:

active and reactive power at both ends of a branch are linear in the state      ac_equations.py
|V[from] × conj(V[to])|² ≤ w[from] × w[to], with w the squared voltage
active² + reactive² ≤ rating² at both ends                               dual: shadow price
reactive power given at a bus = reactive power drawn there               dual: reactive price

A branch's flow is the mean of what enters and what arrives, and its loss their difference. Welfare
is an upper bound on that of AC power flow, and on a meshed grid the voltages need not be physical.
"""

from dataclasses import dataclass, replace
from typing import Self

import cvxpy as cp
import numpy as np
import polars as pl
import scipy.sparse as sparse

from carbonclear.inputs import Inputs
from carbonclear.market.ac_equations import AcEquations, Complexes, ac_equations
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.component import Component, Tables, floats, positions
from carbonclear.market.matrices import membership
from carbonclear.market.outcome import Outcome
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.price_parts import price_parts
from carbonclear.market.rows import Rows
from carbonclear.market.statement import Statement

_STATE = ("squared_voltage", "series_flow")


@dataclass(frozen=True)
class AcFlow(Component):
    """`inputs.ac_buses` and `inputs.ac_branches` describe the arrays. NaN is no angle limit."""

    table = "ac_buses"
    loses_power = True
    min_voltage_pu: Floats
    max_voltage_pu: Floats
    shunt_mw: Floats
    shunt_mvar: Floats
    min_mvar: Floats
    max_mvar: Floats
    fixed_load_mvar: Floats
    consumer_mvar_per_mw: Floats
    base_mva: float
    impedance_pu: Complexes
    charging_pu: Floats
    tap_ratio: Floats
    min_angle_rad: Floats
    max_angle_rad: Floats

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        buses, bids = inputs.table("ac_buses"), inputs.consumers
        buses = buses[positions(inputs.buses["bus_id"], buses["bus_id"])]
        lines = inputs.branches.filter(kind="ac").select("branch_id")
        lines = lines.join(inputs.table("ac_branches"), "branch_id", maintain_order="left")
        ratio = floats(buses["mvar_per_mw"])[positions(bids["bus_id"], buses["bus_id"])]
        return cls(
            **{column.name: floats(column) for column in buses.drop("bus_id", "mvar_per_mw")},
            consumer_mvar_per_mw=ratio * (bids["kind"] == "load").to_numpy(),
            base_mva=float(lines["base_mva"][0]) if len(lines) else 1.0,
            impedance_pu=floats(lines["resistance_pu"]) + 1j * floats(lines["reactance_pu"]),
            **{
                name: lines[name].to_numpy()
                for name in ("charging_pu", "tap_ratio", "min_angle_rad", "max_angle_rad")
            },
        )

    def named_consumers(self) -> Ints:
        return np.flatnonzero(self.consumer_mvar_per_mw)

    def state(self, model: Statement) -> None:
        grid, buses = model.form.grid, np.arange(len(self.shunt_mw))
        equations = self._equations(grid)
        limits = self.min_voltage_pu**2, self.max_voltage_pu**2
        w = model.variable("squared_voltage", len(buses), *limits)
        model.follows_angles = False
        # What a shunt draws at 1 per unit is a consumer's already.
        model.lose(buses, cp.multiply(self.shunt_mw[:, None], w - 1))

        given = model.variable("reactive", len(buses), self.min_mvar, self.max_mvar)
        given = given + cp.multiply(self.shunt_mvar[:, None], w)
        drawn = self.fixed_load_mvar[:, None] + self._state_branches(model, equations, w)
        if len(loads := self.named_consumers()):
            at_buses = membership(model.form.system.consumers.bus[loads], len(buses))
            by_bid = at_buses * self.consumer_mvar_per_mw[loads] @ model.form.bids.blocks_of(loads)
            drawn = drawn + by_bid @ model.served
        model.require("reactive", given == drawn)

    def _state_branches(
        self, model: Statement, equations: AcEquations, w: cp.Variable
    ) -> cp.Expression | float:
        """Gives the reactive power that the branches draw at each bus."""
        network, lines, base = model.form.grid.network, model.form.grid.ac_branches, self.base_mva
        pairs = equations.behind_tap.shape[0]
        series = model.variable("series_flow", 3 * pairs, -np.inf)
        loss = model.variable("loss", len(lines), -np.inf)
        rated = self._rated(model.form.grid)
        apparent = model.variable(
            "apparent", len(rated), -np.inf, network.max_flow_mw[lines[rated]]
        )
        if not pairs:
            return 0.0
        state = cp.vstack([w, series])
        active, reactive, current = (series[part * pairs : (part + 1) * pairs] for part in range(3))
        voltage = equations.behind_tap @ state
        model.require("voltage_drop", equations.voltage_drop @ state == 0)
        model.require_norm([2 * active, 2 * reactive, voltage - current], voltage + current)

        sent, returned = base * equations.sent, base * equations.returned
        model.require("flow", model.flow == (sent - returned).real / 2 @ state)
        model.require("ac_loss", loss == (sent + returned).real @ state)
        model.lose_on(lines, loss)
        for end in (equations.sent[rated], equations.returned[rated]) if len(rated) else ():
            model.require_norm([end.real @ state, end.imag @ state], apparent / base)
        if len(limited := np.flatnonzero(~np.isnan(self.min_angle_rad))):
            product = equations.product[limited]
            low, high = (
                product.imag - sparse.diags_array(np.tan(angle[limited])) @ product.real
                for angle in (self.min_angle_rad, self.max_angle_rad)
            )
            model.require("angle_limits", sparse.vstack([-low, high]) @ state <= 0)
        from_bus, to_bus = (
            membership(end[lines], network.bus_count) for end in (network.from_bus, network.to_bus)
        )
        return (from_bus @ sent.imag + to_bus @ returned.imag) @ state

    def record(self, outcome: Outcome) -> Outcome:
        """A rating limits apparent power. Its price takes the sign of the active flow."""
        grid, shadow_price = outcome.form.grid, outcome.shadow_price.copy()
        rated = grid.ac_branches[self._rated(grid)]
        direction = np.sign(outcome.flow_mw[:, rated])
        shadow_price[:, rated] -= direction * outcome.solution.reduced_costs["apparent"]
        return replace(outcome, shadow_price=shadow_price)

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        grid, solution = outcome.form.grid, outcome.solution
        lines, equations = grid.ac_branches, self._equations(grid)
        state = np.hstack([solution.values[name] for name in _STATE])
        w, product = solution.values["squared_voltage"], state @ equations.product.T
        w_from, w_to = (
            w[:, end[lines]] + ~outcome.feasible[:, None]  # an infeasible interval has zeros
            for end in (grid.network.from_bus, grid.network.to_bus)
        )
        slack = w_to - np.abs(product) ** 2 / w_from
        invented_mw = (self.base_mva * (1 / self.impedance_pu).real * slack).clip(0)
        # Voltage limits and reactive power count with the losses.
        marginal = -outcome.nodal_price @ grid.outflow - outcome.shadow_price
        names = inputs.branches["branch_id"].gather(lines)
        return {
            "ac_buses": rows(
                inputs.buses["bus_id"],
                squared_voltage_pu=w,
                generated_mvar=solution.values["reactive"],
                reactive_price=solution.duals["reactive"],
            ),
            "ac_branches": rows(names, cosine_pu=product.real, sine_pu=product.imag),
            "branch_losses": rows(
                names, losses_mw=solution.values["loss"], marginal_loss_price=marginal[:, lines]
            ),
            "relaxations": rows(
                pl.DataFrame({"power_flow": ["ac"]}),
                invented_mw=invented_mw.sum(axis=1),
                cone_gap=(slack / w_to).max(axis=1, initial=0.0),
            ),
        } | price_parts(inputs, outcome, rows, marginal)

    def _rated(self, grid: PowerFlow) -> Ints:
        return np.flatnonzero(np.isfinite(grid.network.max_flow_mw[grid.ac_branches]))

    def _equations(self, grid: PowerFlow) -> AcEquations:
        network, lines = grid.network, grid.ac_branches
        tap = self.tap_ratio * np.exp(1j * network.phase_shift_rad[lines])
        ends = network.from_bus[lines], network.to_bus[lines]
        return ac_equations(network.bus_count, *ends, self.impedance_pu, self.charging_pu, tap)
