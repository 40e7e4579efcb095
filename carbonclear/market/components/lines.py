"""DC power flow, as the paper states it. In MW:

injection at a bus = net flow out of it                              dual: nodal price
flow = susceptance × (angle at from − angle at to − phase shift)
minimum flow ≤ flow ≤ maximum flow                                   dual: shadow price
"""

from dataclasses import dataclass
from typing import Self

import cvxpy as cp
import numpy as np

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.component import Component, Tables, floats, positions
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows
from carbonclear.market.solving.solution import Solution
from carbonclear.market.statement import Statement


@dataclass(frozen=True)
class Network(Component):
    """Buses and branches. A DC branch is steered freely and has zero susceptance."""

    table = "branches"
    bus_count: int
    from_bus: Ints
    to_bus: Ints
    is_dc: Flags
    susceptance_mw_per_rad: Floats
    phase_shift_rad: Floats
    min_flow_mw: Floats
    max_flow_mw: Floats

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        buses, branches = inputs.buses["bus_id"], inputs.branches
        numbers = ("susceptance_mw_per_rad", "phase_shift_rad", "min_flow_mw", "max_flow_mw")
        return cls(
            bus_count=len(buses),
            from_bus=positions(branches["from_bus_id"], buses),
            to_bus=positions(branches["to_bus_id"], buses),
            is_dc=(branches["kind"] == "dc").to_numpy(),
            **{name: floats(branches[name]) for name in numbers},
        )

    def state(self, model: Statement) -> None:
        """It closes the buses' balances, so it comes after every other component."""
        grid = model.form.grid
        lines, links = grid.ac_branches, grid.dc_branches
        flow, dc_flow = (
            model.variable(name, len(own), self.min_flow_mw[own], self.max_flow_mw[own])
            for name, own in self._kinds()
        )
        widest = np.full(self.bus_count, np.inf)
        widest[grid.reference_buses] = 0.0
        angle = model.variable("angle", self.bus_count, -widest, widest)
        outflow = grid.outflow[:, lines] @ flow + grid.outflow[:, links] @ dc_flow
        across = grid.outflow[:, lines].T @ angle - self.phase_shift_rad[lines, None]
        model.require("balance", model.injection == outflow)
        model.require("flow", flow == cp.multiply(self.susceptance_mw_per_rad[lines, None], across))

    def flow_mw(self, solution: Solution) -> Floats:
        return self._by_branch(solution.values)

    def shadow_price(self, solution: Solution) -> Floats:
        return -self._by_branch(solution.reduced_costs)

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        buses, branches = inputs.buses["bus_id"], inputs.branches["branch_id"]
        angle_rad = outcome.solution.values["angle"]
        return {
            "buses": rows(buses, nodal_price=outcome.nodal_price, angle_rad=angle_rad),
            "branches": rows(branches, flow_mw=outcome.flow_mw, shadow_price=outcome.shadow_price),
        }

    def _kinds(self) -> list[tuple[str, Ints]]:
        return [("flow", np.flatnonzero(~self.is_dc)), ("dc_flow", np.flatnonzero(self.is_dc))]

    def _by_branch(self, by_variable: dict[str, Floats]) -> Floats:
        numbers = np.zeros((len(by_variable["flow"]), len(self.is_dc)))
        for name, own in self._kinds():
            numbers[:, own] = by_variable[name]
        return numbers
