"""Nodal prices split into energy, congestion and losses.

The energy price is the mean nodal price on the bus's island, weighted by baseline demand. The other
two parts are what shadow prices and marginal losses add to it, so the weighted mean of each is 0.
"""

import numpy as np

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Floats
from carbonclear.market.component import Tables
from carbonclear.market.matrices import ratio, sum_by
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows


def price_parts(inputs: Inputs, outcome: Outcome, rows: Rows, marginal_losses: Floats) -> Tables:
    """`marginal_losses` is what the losses of one more MW on each branch cost."""
    grid, system = outcome.form.grid, outcome.system
    shares = sum_by(system.loss_shares(outcome.limits), system.consumers.bus, len(grid.island))

    def by_island(values: Floats) -> Floats:
        return sum_by(values, grid.island, grid.island_count)[:, grid.island]

    weights = np.where(by_island(shares) > 0, shares, 1.0)

    def part(by_branch: Floats) -> Floats:
        added = grid.price_differences(by_branch)
        return added - ratio(by_island(weights * added), by_island(weights))

    table = rows(
        inputs.buses["bus_id"],
        congestion_price=part(outcome.shadow_price),
        loss_price=part(marginal_losses),
    )
    return {"price_parts": table}
