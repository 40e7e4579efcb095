"""The clearing problem of an interval or a day, stated once.

Source: Jiang, Rangarajan and Roald, "Consumer-based Carbon Costs", arXiv:2508.01076.
The standard market is this problem with all carbon costs zero. The carbon-tax market is the
standard one with the tax in the offers. The files in `extensions/` add to it.

Each constraint is written so that its dual is the price named in its docstring, with that sign.
"""

import cvxpy as cp
import numpy as np

from carbonclear.market.arrays import Ints
from carbonclear.market.components import (
    commitment,
    contracts,
    delivery,
    ramping,
    shifting,
    storage,
)
from carbonclear.market.formulation import Formulation
from carbonclear.market.matrices import membership
from carbonclear.market.statement import Statement


def state_market(form: Formulation) -> Statement:
    """Maximise utility − carbon cost − generation cost, in $/h. Each interval brings its limits."""
    model, offers, bids = Statement(form), form.offers, form.bids
    model.dispatch = model.variable("dispatch", len(offers.bus), upper=0.0)
    model.inject(offers.bus, model.dispatch)
    model.supply(form.pool_at(offers.bus, offers.carbon_class), model.dispatch)
    model.pay(offers.price, model.dispatch, "market")
    model.demand = model.variable("demand", len(bids.bus), upper=0.0)
    model.inject(bids.bus, -model.demand)
    model.take(bids.carbon_class, model.demand)
    model.pay(-bids.price, model.demand, "market")
    for extension in (storage, shifting, commitment, ramping, contracts, delivery):
        extension.add(model)
    _add_network(model)
    _add_assignment(model)
    return model


def _add_assignment(model: Statement) -> None:
    """All power is assigned from a generator to a consumer, whatever the network. In MW:

    supply of a class = Σ power assigned from it     dual: generators' carbon adjustment
    demand of a class = Σ power assigned to it       dual: consumers' carbon adjustment

    Each MW costs the consumer's carbon cost × the generator's emission factor.
    """
    form = model.form
    supply_class, demand_class = form.pair_classes
    assigned = model.variable("assigned", len(supply_class))
    pool = form.pool(form.demand_region[demand_class], supply_class)
    from_pool = membership(pool, form.pool_count) @ assigned
    to_class = membership(demand_class, form.bids.class_count) @ assigned
    model.require("supply", model.supplied == from_pool)
    model.require("demand", model.demanded == to_class)
    carbon_cost = form.classes.factors[supply_class] * form.bids.class_values[demand_class]
    model.pay(carbon_cost, assigned, "market")


def _add_network(model: Statement) -> None:
    """DC power flow as the paper states it. In MW:

    injection at a bus = net flow out of it                              dual: nodal price
    flow = susceptance × (angle at from − angle at to − phase shift)
    minimum flow ≤ flow ≤ maximum flow                                   dual: shadow price
    """
    grid, network = model.form.grid, model.form.grid.network
    lines, links = grid.ac_branches, grid.dc_branches
    flow, dc_flow = _flows(model, "flow", lines), _flows(model, "dc_flow", links)
    widest = np.full(network.bus_count, np.inf)
    widest[grid.reference_buses] = 0.0
    angle = model.variable("angle", network.bus_count, -widest, widest)
    outflow = grid.outflow[:, lines] @ flow + grid.outflow[:, links] @ dc_flow
    across = grid.outflow[:, lines].T @ angle - network.phase_shift_rad[lines, None]
    model.require("balance", model.injection == outflow)
    model.require("flow", flow == cp.multiply(network.susceptance_mw_per_rad[lines, None], across))


def _flows(model: Statement, name: str, branches: Ints) -> cp.Variable:
    """Flows in MW with minimum flow ≤ flow ≤ maximum flow."""
    network = model.form.grid.network
    return model.variable(
        name, len(branches), network.min_flow_mw[branches], network.max_flow_mw[branches]
    )
