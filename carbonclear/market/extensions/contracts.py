"""A contract gives a consumer a share of a generator's output, as produced. In MW:

share × output = delivered + released        dual: the contract's shadow price
0 ≤ released ≤ offered × max(0, 1 − the buyer's minimum / all that it is offered)

Offered is share × availability. Delivered power leaves the pool and serves the buyer. The buyer
may release only what could exceed its minimum demand, so a contract is never infeasible.
"""

from dataclasses import replace

import cvxpy as cp
import numpy as np

from carbonclear.market.extensions.data import Contracts
from carbonclear.market.matrices import ratio, sum_by
from carbonclear.market.statement import TIE_COST, Statement
from carbonclear.market.system import Limits


def add(model: Statement) -> None:
    form = model.form
    if not (contracts := form.extensions.contracts):
        return
    offers, bids = form.offers, form.bids
    delivered = model.variable("delivered", len(contracts))
    released = model.variable("released", len(contracts), 0.0, 0.0)  # see `with_bounds`
    output = offers.blocks_of(contracts.generator) @ model.dispatch
    contracted = cp.multiply(contracts.share[:, None], output)
    model.require("contract", contracted == delivered + released)

    seller, buyer = offers.class_of(contracts.generator), bids.class_of(contracts.consumer)
    model.supply(form.pool(form.demand_region[buyer], seller), released - contracted)
    model.take(buyer, -delivered)
    model.pay(offers.class_values[seller] * bids.class_values[buyer], delivered, "market")
    model.pay(TIE_COST, released, "tie-breaker")


def with_bounds(contracts: Contracts, limits: Limits) -> Limits:
    """Participants' limits with the bounds of the contracts' variables."""
    if not contracts:
        return limits
    buyer, consumers = contracts.consumer, limits.min_demand_mw.shape[1]
    offered = contracts.share * limits.max_dispatch_mw[:, contracts.generator]
    kept = ratio(limits.min_demand_mw, sum_by(offered, buyer, consumers))[:, buyer]
    zero = np.zeros_like(offered)
    bounds = {
        "released": (zero, offered * np.maximum(1 - kept, 0.0)),
        # An interior-point solver must know what cannot move.
        "delivered": (zero, np.where(offered > 0, np.inf, 0.0)),
    }
    return replace(limits, others=limits.others | bounds)
