"""The clearing problem of an interval or a day, stated once.

Source: Jiang, Rangarajan and Roald, "Consumer-based Carbon Costs", arXiv:2508.01076.
The standard market is this problem with all carbon costs zero. The carbon-tax market is the
standard one with the tax in the offers. The files in `extensions/` add to it.

Limits are bounds on variables and every constraint is an equation. Each is written so that its
dual is the price named in its docstring, with that sign. A column is an interval.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from carbonclear.market.arrays import Ints
from carbonclear.market.extensions import (
    commitment,
    contracts,
    delivery,
    ramping,
    shifting,
    storage,
)
from carbonclear.market.formulation import Bound, Formulation, Sums
from carbonclear.market.matrices import membership

Bounds = tuple[Bound, Bound]


@dataclass(frozen=True)
class Model:
    """A CVXPY problem with its constraints by name, in the problem's order."""

    problem: cp.Problem
    constraints: dict[str, cp.Constraint]


def state_market(form: Formulation, dispatch_mw: Bounds, demand_mw: Bounds) -> Model:
    """Maximise utility − carbon cost − generation cost, in $/h, within these limits."""
    offers, bids = form.offers, form.bids
    dispatch = form.variable("dispatch", len(offers.bus), *dispatch_mw)
    demand = form.variable("demand", len(bids.bus), *demand_mw)
    sums = Sums(
        dispatch,
        demand,
        injection=form.at_buses(offers.bus, dispatch) - form.at_buses(bids.bus, demand),
        supplied=form.in_pools(form.pool_at(offers.bus, offers.carbon_class), dispatch),
        demanded=membership(bids.carbon_class, bids.class_count) @ demand,
        cost=cp.sum(offers.price @ dispatch - bids.price @ demand),
    )
    for extension in (storage, shifting, commitment, ramping, contracts, delivery):
        extension.add(form, sums)
    _add_network(form, sums)
    _add_assignment(form, sums)
    problem = cp.Problem(cp.Maximize(-sums.cost), list(sums.constraints.values()))
    return Model(problem, sums.constraints)


def _add_assignment(form: Formulation, sums: Sums) -> None:
    """All power is assigned from a generator to a consumer, whatever the network. In MW:

    supply of a class = Σ power assigned from it     dual: generators' carbon adjustment
    demand of a class = Σ power assigned to it       dual: consumers' carbon adjustment

    Each MW costs the consumer's carbon cost × the generator's emission factor.
    """
    supply_class, demand_class = form.pair_classes
    assigned = form.variable("assigned", len(supply_class))
    pool = form.pool(form.demand_region[demand_class], supply_class)
    carbon_cost = form.classes.factors[supply_class] * form.bids.class_values[demand_class]
    sums.cost += cp.sum(carbon_cost @ assigned)
    sums.constraints |= {
        "supply": sums.supplied == form.in_pools(pool, assigned),
        "demand": sums.demanded == membership(demand_class, form.bids.class_count) @ assigned,
    }


def _add_network(form: Formulation, sums: Sums) -> None:
    links = form.grid.dc_branches
    injection = sums.injection - form.grid.outflow[:, links] @ _flows(form, "dc_flow", links)
    if form.watched is None:
        sums.constraints |= _network_by_angles(form, injection)
    else:
        sums.constraints |= _network_by_shift_factors(form, injection, form.watched)


def _network_by_angles(form: Formulation, injection: cp.Expression) -> dict[str, cp.Constraint]:
    """DC power flow as the paper states it. In MW:

    injection at a bus = net flow out of it                              dual: nodal price
    flow = susceptance × (angle at from − angle at to − phase shift)     dual: shadow price
    """
    grid, network, branches = form.grid, form.grid.network, form.grid.ac_branches
    flow = _flows(form, "flow", branches)
    widest = np.full(network.bus_count, np.inf)
    widest[grid.reference_buses] = 0.0
    angle = form.variable("angle", network.bus_count, -widest, widest)
    outflow = grid.outflow[:, branches]
    across = outflow.T @ angle - network.phase_shift_rad[branches, None]
    return {
        "balance": injection == outflow @ flow,
        "flow": flow == cp.multiply(network.susceptance_mw_per_rad[branches, None], across),
    }


def _network_by_shift_factors(
    form: Formulation, injection: cp.Expression, watched: Ints
) -> dict[str, cp.Constraint]:
    """The same power flow with the angles eliminated, for the watched branches. In MW:

    Σ injections on an island = 0                            dual: price at its reference bus
    flow = shift factors · injections + circulating flow     dual: shadow price
    """
    grid, flow = form.grid, _flows(form, "flow", watched)
    circulating = grid.circulating_flows()[watched, None]
    return {
        "balance": membership(grid.island, grid.island_count) @ injection == 0,
        "flow": flow == grid.shift_factors(watched) @ injection + circulating,
    }


def _flows(form: Formulation, name: str, branches: Ints) -> cp.Variable:
    """Flows in MW with minimum flow ≤ flow ≤ maximum flow."""
    network = form.grid.network
    return form.variable(
        name, len(branches), network.min_flow_mw[branches], network.max_flow_mw[branches]
    )
