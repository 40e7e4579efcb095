"""A contract gives a consumer a share of a generator's output, as produced. In MW:

share × output = delivered + released        dual: the contract's shadow price
0 ≤ released ≤ offered × max(0, 1 − the buyer's minimum / all that it is offered)

Offered is share × availability. Delivered power leaves the pool and serves the buyer. The buyer
may release only what could exceed its minimum demand, so a contract is never infeasible.
"""

from dataclasses import dataclass, replace
from typing import Self

import cvxpy as cp
import numpy as np

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.component import Bounds, Component, Tables, floats, positions
from carbonclear.market.formulation import Formulation
from carbonclear.market.ledger import Deliveries, Ledger
from carbonclear.market.matrices import ratio, sum_by
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows
from carbonclear.market.solving.ties import Prices
from carbonclear.market.statement import TIE_COST, Statement
from carbonclear.market.system import Limits

_IDLE_MW = 1e-5
# A buyer's own adjustment falls only once its contracts' prices are settled.
_BUYERS_WEIGHT = 1e-4


@dataclass(frozen=True)
class Contracts(Component):
    """Each gives a consumer a share of the output of a generator in its own region."""

    table = "contracts"
    limits_claims = True
    consumer: Ints
    generator: Ints
    share: Floats

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self | None:
        if (contracts := inputs.contracts.filter("is_deliverable")).is_empty():
            return None
        return cls(
            positions(contracts["consumer_id"], inputs.consumers["consumer_id"]),
            positions(contracts["generator_id"], inputs.generators["generator_id"]),
            floats(contracts["share"]),
        )

    def named_generators(self) -> Ints:
        return self.generator

    def named_consumers(self) -> Ints:
        return self.consumer

    def state(self, model: Statement) -> None:
        form, count = model.form, len(self.share)
        delivered, released = model.variable("delivered", count), model.variable("released", count)
        contracted = cp.multiply(self.share[:, None], model.output_of(self.generator))
        model.require("contract", contracted == delivered + released)

        seller, buyer, pool = self._classes(form)
        model.supply(pool, released - contracted)
        model.take(buyer, -delivered)
        carbon_cost = form.offers.class_values[seller] * form.bids.class_values[buyer]
        model.pay(carbon_cost, delivered, "market")
        # If releasing would not change welfare, the buyer keeps the power.
        model.pay(TIE_COST, released, "tie-breaker")

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        offered = self.share * limits.max_dispatch_mw[:, self.generator]
        kept = self._share_used(offered, limits.min_demand_mw)
        return {
            "released": (0 * offered, offered * (1 - kept)),
            # An interior-point solver must know what cannot move.
            "delivered": (0 * offered, np.where(offered > 0, np.inf, 0.0)),
        }

    def break_ties(self, form: Formulation, prices: Prices) -> None:
        """A contract's shadow price is as close to the pool's adjustment as stays optimal.

        A buyer whose contracts cover its demand exactly could otherwise get any lower price, even a
        negative one. Where two buyers of one seller cannot both come closer, the first listed does.
        """
        program, duals, (_, buyer, pool) = prices.program, prices.duals, self._classes(form)

        def rows(name: str, which: Ints) -> Ints:
            return program.row_numbers(name).reshape(program.intervals, -1)[:, which].ravel()

        own, buyers = program.row_numbers("contract"), rows("demand", np.unique(buyer))
        in_pool = duals[:, rows("supply", pool)]
        sold_mw = sum(prices.values[:, program.columns[name]] for name in ("delivered", "released"))
        is_idle = sold_mw <= _IDLE_MW * np.tile(self.share, program.intervals)
        duals[:, own] = np.where(is_idle, np.minimum(duals[:, own], in_pool), duals[:, own])

        first_to_last = self.share * np.linspace(2, 1, len(self.share))
        weights = [np.tile(first_to_last, program.intervals), np.full(len(buyers), -_BUYERS_WEIGHT)]
        least = [0 * in_pool, (prices.lowest - duals)[:, buyers].clip(None, 0)]
        most = [(in_pool - duals[:, own]).clip(0), 0 * least[1]]
        prices.move(np.concatenate([own, buyers]), *map(np.hstack, (weights, least, most)))

    def record(self, outcome: Outcome) -> Outcome:
        solution, (_, _, pool) = outcome.solution, self._classes(outcome.form)
        premium = solution.duals["contract"] - solution.duals["supply"][:, pool]
        return replace(
            outcome, ledger=self._delivering(outcome, solution.values["delivered"], premium)
        )

    def follow_flows(self, outcome: Outcome) -> Ledger:
        """Buyers keep what they can use."""
        contracted = self.share * outcome.dispatch_mw[:, self.generator]
        # A link that runs backwards gains power, and a buyer's share of that replaces some.
        needed_mw = (outcome.demand_mw + outcome.ledger.losses_mw.clip(None, 0)).clip(0)
        delivered = contracted * self._share_used(contracted, needed_mw)
        return self._delivering(outcome, delivered, 0 * delivered)

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        deliveries = outcome.ledger.deliveries
        table = rows(
            inputs.contracts.filter("is_deliverable").select("consumer_id", "generator_id"),
            delivered_mw=deliveries.mw,
            released_mw=self.share * outcome.dispatch_mw[:, self.generator] - deliveries.mw,
            contract_price=outcome.pool_adjustment[:, self.generator] + deliveries.premium,
        )
        return {"contracts": table}

    def _delivering(self, outcome: Outcome, mw: Floats, premium: Floats) -> Ledger:
        deliveries = Deliveries(self.consumer, self.generator, self.share, mw, premium)
        return replace(outcome.ledger, deliveries=deliveries)

    def _share_used(self, bought_mw: Floats, demand_mw: Floats) -> Floats:
        """For each contract, the part of all that its buyer bought that this demand takes."""
        bought_mw = sum_by(bought_mw, self.consumer, demand_mw.shape[1])
        return ratio(demand_mw, bought_mw).clip(None, 1)[:, self.consumer]

    def _classes(self, form: Formulation) -> tuple[Ints, Ints, Ints]:
        """Each contract's supply class, demand class and pool."""
        seller, buyer = form.generator_class[self.generator], form.consumer_class[self.consumer]
        return seller, buyer, form.pool(form.demand_region[buyer], seller)
