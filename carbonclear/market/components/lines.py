"""DC power flow, as the paper states it. In MW:

injection at a bus = net flow out of it                              dual: nodal price
flow = susceptance × (angle at from − angle at to − phase shift)
minimum flow ≤ flow ≤ maximum flow                                   dual: shadow price

A DC branch delivers its efficiency × its flow. Each consumer is assigned its share of all that is
lost, beside its demand. Shares are of baseline demand, since those of actual demand are not convex.
"""

from dataclasses import dataclass, replace
from typing import Self

import cvxpy as cp
import numpy as np

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.component import Bounds, Component, Tables, floats, positions
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import membership, sum_by
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows
from carbonclear.market.solving.solution import Solution
from carbonclear.market.statement import Statement
from carbonclear.market.system import Limits, System

# Shares that differ only by rounding must not make the model compile again.
_SHARE_DECIMALS = 13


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
        flow, dc_flow = (
            model.variable(name, len(own), self.min_flow_mw[own], self.max_flow_mw[own])
            for name, own in self._kinds()
        )
        widest = np.full(self.bus_count, np.inf)
        widest[grid.reference_buses] = 0.0
        angle = model.variable("angle", self.bus_count, -widest, widest)
        outflow = grid.outflow[:, lines] @ flow + grid.outflow[:, links] @ dc_flow
        model.pay(self.cost_usd_per_mwh[links], dc_flow, "generation")
        if self._is_lossy:
            lost = cp.multiply(1 - self.efficiency[links, None], dc_flow)
            outflow += membership(self.to_bus[links], self.bus_count) @ lost
            shares = model.form.coefficients["loss_shares"].T
            model.demanded += cp.multiply(shares, np.ones((len(shares), len(links))) @ lost)
        across = grid.outflow[:, lines].T @ angle - self.phase_shift_rad[lines, None]
        model.require("balance", model.injection == outflow)
        model.require("flow", flow == cp.multiply(self.susceptance_mw_per_rad[lines, None], across))

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        if not any([*self.min_series_ids, *self.max_series_ids]):
            return {}
        lower, upper = self.flow_limits(limits)
        return {name: (lower[:, own], upper[:, own]) for name, own in self._kinds()}

    def coefficients(self, form: Formulation, limits: Limits) -> dict[str, np.ndarray]:
        if not self._is_lossy:
            return {}
        shares = sum_by(
            _loss_shares(form.system, limits), form.consumer_class, form.bids.class_count
        )
        return {"loss_shares": shares.round(_SHARE_DECIMALS)}

    def flow_limits(self, limits: Limits) -> tuple[Floats, Floats]:
        return (
            np.maximum(limits.follow(self.min_series_ids, self.min_flow_mw), self.min_flow_mw),
            np.minimum(limits.follow(self.max_series_ids, self.max_flow_mw), self.max_flow_mw),
        )

    def record(self, outcome: Outcome) -> Outcome:
        if not self._is_lossy:
            return outcome
        lost_mw = outcome.flow_mw @ (1 - self.efficiency)
        losses_mw = _loss_shares(outcome.system, outcome.limits) * lost_mw[:, None]
        return replace(outcome, ledger=replace(outcome.ledger, losses_mw=losses_mw))

    def flow_mw(self, solution: Solution) -> Floats:
        return self._by_branch(solution.values)

    def shadow_price(self, solution: Solution) -> Floats:
        return -self._by_branch(solution.reduced_costs)

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        buses, branches = inputs.buses["bus_id"], inputs.branches["branch_id"]
        angle_rad = outcome.solution.values["angle"]
        tables = {
            "buses": rows(buses, nodal_price=outcome.nodal_price, angle_rad=angle_rad),
            "branches": rows(branches, flow_mw=outcome.flow_mw, shadow_price=outcome.shadow_price),
        }
        if self._is_lossy:
            tables["losses"] = rows(
                inputs.consumers["consumer_id"],
                loss_share=_loss_shares(outcome.system, outcome.limits),
                losses_mw=outcome.ledger.losses_mw,
            )
        return tables

    @property
    def _is_lossy(self) -> bool:
        return bool((self.efficiency != 1).any())

    def _kinds(self) -> list[tuple[str, Ints]]:
        return [("flow", np.flatnonzero(~self.is_dc)), ("dc_flow", np.flatnonzero(self.is_dc))]

    def _by_branch(self, by_variable: dict[str, Floats]) -> Floats:
        numbers = np.zeros((len(by_variable["flow"]), len(self.is_dc)))
        for name, own in self._kinds():
            numbers[:, own] = by_variable[name]
        return numbers


def _loss_shares(system: System, limits: Limits) -> Floats:
    """Each consumer's share of the baseline demand, which is the middle of its limits."""
    baseline = (limits.min_demand_mw + limits.max_demand_mw) * ~system.consumers.is_generator
    baseline[baseline.sum(axis=1) <= 0] = 1.0
    return np.asarray(baseline / baseline.sum(axis=1, keepdims=True))
