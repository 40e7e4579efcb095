"""AC branches lose power to their resistance, half of it at each end. In MW:

resistance × flow² ≤ loss ≤ resistance × rating²

The first inequality is tight where losing power costs something. At a negative price the market
gains by losing more than the flow explains. Such invented losses are measured and stored.
"""

from dataclasses import dataclass, replace
from typing import Self

import cvxpy as cp
import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.component import Component, Tables, floats, positions
from carbonclear.market.outcome import Outcome
from carbonclear.market.price_parts import price_parts
from carbonclear.market.rows import Rows
from carbonclear.market.statement import Statement

# An interior-point solver stops this short of a limit that has a small price.
_AT_LIMIT_MW = 1e-3
_USUAL_LOSS_MW = 1.0


@dataclass(frozen=True)
class LineLosses(Component):
    table = "line_losses"
    loses_power = True
    branches: Ints
    resistance: Floats

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        lines = inputs.table(cls.table)
        branches = positions(lines["branch_id"], inputs.branches["branch_id"])
        return cls(branches, floats(lines["resistance_per_mw"]))

    def state(self, model: Statement) -> None:
        grid = model.form.grid
        rating_mw = np.maximum(grid.network.max_flow_mw, -grid.network.min_flow_mw)[self.branches]
        most_mw = self.resistance * rating_mw**2
        loss = model.variable("loss", len(self.branches), -np.inf, most_mw)
        flow = model.flow[np.searchsorted(grid.ac_branches, self.branches)]
        # Any positive number would do. One near the loss keeps the cone well conditioned.
        usual = _USUAL_LOSS_MW
        scaled_flow = cp.multiply(2 * np.sqrt(usual * self.resistance[:, None]), flow)
        model.require_norm([scaled_flow, loss - usual], loss + usual)
        model.lose_on(self.branches, loss)

    def record(self, outcome: Outcome) -> Outcome:
        """At its rating a line's three limits meet, and a solver may share its price among them."""
        network, grid, lines = outcome.system.network, outcome.form.grid, self.branches
        flow_mw = outcome.flow_mw[:, lines]
        loss_price = network.loss_price(grid, outcome.solution)[:, lines].clip(0)
        gain = network.flow_value(grid, outcome.solution)[:, lines]
        gain -= 2 * self.resistance * flow_mw * loss_price
        lower, upper = (mw[:, lines] for mw in network.flow_limits(outcome.limits))
        is_held = np.where(gain > 0, upper - flow_mw, flow_mw - lower) < _AT_LIMIT_MW
        shadow_price = outcome.shadow_price.copy()
        shadow_price[:, lines] = gain * is_held
        return replace(outcome, shadow_price=shadow_price)

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        lines, loss_mw = self.branches, outcome.solution.values["loss"]
        value = outcome.system.network.flow_value(outcome.form.grid, outcome.solution)
        marginal = np.zeros_like(value)
        marginal[:, lines] = (value - outcome.shadow_price)[:, lines]
        invented_mw = (loss_mw - self.resistance * outcome.flow_mw[:, lines] ** 2).clip(0)
        return {
            "branch_losses": rows(
                inputs.branches["branch_id"].gather(lines),
                losses_mw=loss_mw,
                marginal_loss_price=marginal[:, lines],
            ),
            "relaxations": rows(
                pl.DataFrame({"power_flow": ["losses"]}), invented_mw=invented_mw.sum(axis=1)
            ),
        } | price_parts(inputs, outcome, rows, marginal)
