"""A contract gives a consumer a share of a generator's output, as produced. In MW:

share × output = delivered + released        dual: the contract's shadow price
0 ≤ released ≤ offered × max(0, 1 − the buyer's minimum / all that it is offered)

Offered is share × availability. Delivered power leaves the pool and serves the buyer. The buyer
may release only what could exceed its minimum demand, so a contract is never infeasible.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import cvxpy as cp
import numpy as np

from carbonclear.market.arrays import Ints
from carbonclear.market.components.data import Contracts
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import ratio, sum_by
from carbonclear.market.statement import TIE_COST, Statement
from carbonclear.market.system import Limits

if TYPE_CHECKING:
    from carbonclear.market.solving.ties import Prices

_IDLE_MW = 1e-5
# A buyer's own adjustment falls only once its contracts' prices are settled.
_BUYERS_WEIGHT = 1e-4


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


def break_ties(form: Formulation, prices: "Prices") -> None:
    """A contract's shadow price is as close to the pool's adjustment as stays optimal.

    A buyer whose contracts cover its demand exactly could otherwise be given any lower price, even
    a negative one. Where two buyers of one seller cannot both come closer, the first listed does.
    """
    if not (contracts := form.extensions.contracts):
        return
    program, duals = prices.program, prices.duals
    seller, buyer = (
        form.offers.class_of(contracts.generator),
        form.bids.class_of(contracts.consumer),
    )

    def rows(name: str, which: Ints) -> Ints:
        return program.row_numbers(name).reshape(program.intervals, -1)[:, which].ravel()

    own, buyers = program.row_numbers("contract"), rows("demand", np.unique(buyer))
    pool = duals[:, rows("supply", form.pool(form.demand_region[buyer], seller))]
    sold_mw = sum(prices.values[:, program.columns[name]] for name in ("delivered", "released"))
    is_idle = sold_mw <= _IDLE_MW * np.tile(contracts.share, program.intervals)
    duals[:, own] = np.where(is_idle, np.minimum(duals[:, own], pool), duals[:, own])

    first_to_last = contracts.share * np.linspace(2, 1, len(contracts))
    weights = [np.tile(first_to_last, program.intervals), np.full(len(buyers), -_BUYERS_WEIGHT)]
    least = [0 * pool, (prices.lowest - duals)[:, buyers].clip(None, 0)]
    most = [(pool - duals[:, own]).clip(0), 0 * least[1]]
    prices.move(np.concatenate([own, buyers]), *map(np.hstack, (weights, least, most)))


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
