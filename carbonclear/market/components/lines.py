"""DC power flow, as the paper states it. In MW:

injection at a bus = net flow out of it                              dual: nodal price
flow = susceptance × (angle at from − angle at to − phase shift)
minimum flow ≤ flow ≤ maximum flow                                   dual: shadow price

A DC branch delivers its efficiency × its flow. Each consumer is assigned its share of all that is
lost, beside its demand.
"""

from dataclasses import dataclass, replace
from typing import Self

import cvxpy as cp
import numpy as np

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.component import Bounds, Component, Tables, floats, positions
from carbonclear.market.formulation import Formulation
from carbonclear.market.outcome import Outcome
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.rows import Rows
from carbonclear.market.solving.solution import Solution
from carbonclear.market.statement import ALL_LOSSES, Statement
from carbonclear.market.system import Limits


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
    efficiency: Floats
    cost_usd_per_mwh: Floats
    min_series_ids: list[str | None]
    max_series_ids: list[str | None]

    @classmethod
    def lossless(
        cls, bus_count: int, from_bus: Ints, to_bus: Ints, is_dc: Flags, *numbers: Floats
    ) -> Self:
        """`numbers` are the susceptances, the phase shifts and the two constant limits."""
        susceptance, shift, lower, upper = numbers
        free = np.ones(len(is_dc)), np.zeros(len(is_dc))
        constant: list[str | None] = [None] * len(is_dc)
        return cls(
            bus_count,
            from_bus,
            to_bus,
            is_dc,
            susceptance,
            shift,
            lower,
            upper,
            *free,
            constant,
            constant,
        )

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        buses, branches = inputs.buses["bus_id"], inputs.branches
        numbers = ("susceptance_mw_per_rad", "phase_shift_rad", "min_flow_mw", "max_flow_mw")
        return cls(
            bus_count=len(buses),
            from_bus=positions(branches["from_bus_id"], buses),
            to_bus=positions(branches["to_bus_id"], buses),
            is_dc=(branches["kind"] == "dc").to_numpy(),
            min_series_ids=branches["min_series_id"].to_list(),
            max_series_ids=branches["max_series_id"].to_list(),
            **{
                name: floats(branches[name])
                for name in (*numbers, "efficiency", "cost_usd_per_mwh")
            },
        )

    def state(self, model: Statement) -> None:
        """It closes the buses' balances, so it comes after every other component."""
        grid = model.form.grid
        lines, links = grid.ac_branches, grid.dc_branches
        flow = model.flow
        dc_flow = model.variable(
            "dc_flow", len(links), self.min_flow_mw[links], self.max_flow_mw[links]
        )
        model.pay(self.cost_usd_per_mwh[links], dc_flow, "generation")
        if (self.efficiency != 1).any():
            model.lose(self.to_bus[links], cp.multiply(1 - self.efficiency[links, None], dc_flow))
        outflow = grid.outflow[:, lines] @ flow + grid.outflow[:, links] @ dc_flow
        model.require("balance", model.injection == outflow)
        if not model.follows_angles:
            return
        widest = np.full(self.bus_count, np.inf)
        widest[grid.reference_buses] = 0.0
        angle = model.variable("angle", self.bus_count, -widest, widest)
        across = grid.outflow[:, lines].T @ angle - self.phase_shift_rad[lines, None]
        model.require("flow", flow == cp.multiply(self.susceptance_mw_per_rad[lines, None], across))

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        if not any([*self.min_series_ids, *self.max_series_ids]):
            return {}
        lower, upper = self.flow_limits(limits)
        return {name: (lower[:, own], upper[:, own]) for name, own in self._kinds()}

    def flow_limits(self, limits: Limits) -> tuple[Floats, Floats]:
        return (
            np.maximum(limits.follow(self.min_series_ids, self.min_flow_mw), self.min_flow_mw),
            np.minimum(limits.follow(self.max_series_ids, self.max_flow_mw), self.max_flow_mw),
        )

    def record(self, outcome: Outcome) -> Outcome:
        if not outcome.system.has_losses:
            return outcome
        shares = outcome.system.loss_shares(outcome.limits)
        losses_mw = shares * outcome.solution.values[ALL_LOSSES]
        return replace(outcome, ledger=replace(outcome.ledger, losses_mw=losses_mw))

    def flow_mw(self, solution: Solution) -> Floats:
        return self._by_branch(solution.values)

    def shadow_price(self, solution: Solution) -> Floats:
        return -self._by_branch(solution.reduced_costs)

    def flow_value(self, grid: PowerFlow, solution: Solution) -> Floats:
        """What one more MW on each branch would gain, if it had no limit and lost nothing."""
        gain = -solution.duals["balance"] @ grid.outflow
        gain[:, grid.ac_branches] += solution.duals["flow"]
        return np.asarray(gain)

    def loss_price(self, grid: PowerFlow, solution: Solution) -> Floats:
        """What one more MW lost on each branch would cost, with its carbon."""
        at_the_ends = solution.duals["balance"] @ abs(grid.outflow) / 2
        return np.asarray(at_the_ends + solution.duals[ALL_LOSSES])

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        buses, branches = inputs.buses["bus_id"], inputs.branches["branch_id"]
        angle_rad = outcome.solution.values.get("angle", outcome.nodal_price * np.nan)
        tables = {
            "buses": rows(buses, nodal_price=outcome.nodal_price, angle_rad=angle_rad),
            "branches": rows(branches, flow_mw=outcome.flow_mw, shadow_price=outcome.shadow_price),
        }
        if outcome.system.has_losses:
            tables["losses"] = rows(
                inputs.consumers["consumer_id"],
                loss_share=outcome.system.loss_shares(outcome.limits),
                losses_mw=outcome.ledger.losses_mw,
            )
        return tables

    def _kinds(self) -> list[tuple[str, Ints]]:
        return [("flow", np.flatnonzero(~self.is_dc)), ("dc_flow", np.flatnonzero(self.is_dc))]

    def _by_branch(self, by_variable: dict[str, Floats]) -> Floats:
        numbers = np.zeros((len(by_variable["flow"]), len(self.is_dc)))
        for name, own in self._kinds():
            numbers[:, own] = by_variable[name]
        return numbers
