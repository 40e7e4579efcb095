"""The clearing problem of one interval, stated once.

Source: Jiang, Rangarajan and Roald, "Consumer-based Carbon Costs", arXiv:2508.01076.
The standard market is this problem with all carbon costs zero. The carbon-tax market is the
standard one with the tax in the offers.

Limits are bounds on variables and every constraint is an equation. Each is written so that its
dual is the price named in its docstring, with that sign.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from carbonclear.market.matrices import membership
from carbonclear.market.power_flow import PowerFlow
from carbonclear.market.sides import Side
from carbonclear.market.system import Floats, Ints, Network

Bounds = tuple[Floats | cp.Parameter, Floats | cp.Parameter]


@dataclass(frozen=True)
class Formulation:
    """The parts of one statement of the problem.

    Attributes:
        pairs: The (supply class, demand class) pairs between which power may be assigned,
            numbered supply class × number of demand classes + demand class.
        watched: The AC branches whose limits are stated, through shift factors.
            None states the whole network, through angles.
    """

    grid: PowerFlow
    offers: Side
    bids: Side
    pairs: Ints
    watched: Ints | None = None

    @property
    def pair_classes(self) -> tuple[Ints, Ints]:
        return np.divmod(self.pairs, self.bids.class_count)


def all_pairs(offers: Side, bids: Side) -> Ints:
    return np.arange(offers.class_count * bids.class_count)


@dataclass(frozen=True)
class Model:
    """A CVXPY problem with its constraints by name, in the problem's order."""

    problem: cp.Problem
    constraints: dict[str, cp.Constraint]


def state_market(form: Formulation, dispatch_mw: Bounds, demand_mw: Bounds) -> Model:
    """Maximise utility − carbon cost − generation cost, in $/h, within these limits."""
    grid, offers, bids = form.grid, form.offers, form.bids
    dispatch = cp.Variable(len(offers.bus), name="dispatch", bounds=list(dispatch_mw))
    demand = cp.Variable(len(bids.bus), name="demand", bounds=list(demand_mw))
    assigned = cp.Variable(len(form.pairs), name="assigned", nonneg=True)
    dc_flow = _flow_variable("dc_flow", grid.network, grid.dc_branches)

    injection = (
        membership(offers.bus, grid.network.bus_count) @ dispatch
        - membership(bids.bus, grid.network.bus_count) @ demand
        - grid.outflow[:, grid.dc_branches] @ dc_flow
    )
    network = (
        _network_by_angles(grid, injection)
        if form.watched is None
        else _network_by_shift_factors(grid, injection, form.watched)
    )
    constraints = network | _assignment(form, dispatch, demand, assigned)

    supply_class, demand_class = form.pair_classes
    carbon_cost = offers.class_values[supply_class] * bids.class_values[demand_class]
    welfare = bids.price @ demand - carbon_cost @ assigned - offers.price @ dispatch
    return Model(cp.Problem(cp.Maximize(welfare), list(constraints.values())), constraints)


def _assignment(
    form: Formulation, dispatch: cp.Variable, demand: cp.Variable, assigned: cp.Variable
) -> dict[str, cp.Constraint]:
    """All power is assigned from a generator to a consumer, whatever the network. In MW:

    dispatch of a class = Σ power assigned from it     dual: generators' carbon adjustment
    demand of a class   = Σ power assigned to it       dual: consumers' carbon adjustment
    """
    supply_class, demand_class = form.pair_classes
    supplies, demands = form.offers.class_count, form.bids.class_count
    supplied = membership(form.offers.carbon_class, supplies) @ dispatch
    demanded = membership(form.bids.carbon_class, demands) @ demand
    return {
        "supply": supplied == membership(supply_class, supplies) @ assigned,
        "demand": demanded == membership(demand_class, demands) @ assigned,
    }


def _network_by_angles(grid: PowerFlow, injection: cp.Expression) -> dict[str, cp.Constraint]:
    """DC power flow as the paper states it. In MW:

    injection at a bus = net flow out of it                              dual: nodal price
    flow = susceptance × (angle at from − angle at to − phase shift)     dual: shadow price
    """
    network, branches = grid.network, grid.ac_branches
    flow = _flow_variable("flow", network, branches)
    widest = np.full(network.bus_count, np.inf)
    widest[grid.reference_buses] = 0.0
    angle = cp.Variable(network.bus_count, name="angle", bounds=[-widest, widest])
    outflow = grid.outflow[:, branches]
    across = outflow.T @ angle - network.phase_shift_rad[branches]
    return {
        "balance": injection == outflow @ flow,
        "flow": flow == cp.multiply(network.susceptance_mw_per_rad[branches], across),
    }


def _network_by_shift_factors(
    grid: PowerFlow, injection: cp.Expression, watched: Ints
) -> dict[str, cp.Constraint]:
    """The same power flow with the angles eliminated, for the watched branches. In MW:

    Σ injections on an island = 0                            dual: price at its reference bus
    flow = shift factors · injections + circulating flow     dual: shadow price
    """
    flow = _flow_variable("flow", grid.network, watched)
    return {
        "balance": membership(grid.island, grid.island_count) @ injection == 0,
        "flow": flow == grid.shift_factors(watched) @ injection + grid.circulating_flows()[watched],
    }


def _flow_variable(name: str, network: Network, branches: Ints) -> cp.Variable:
    """Flows in MW with minimum flow ≤ flow ≤ maximum flow."""
    bounds = [network.min_flow_mw[branches], network.max_flow_mw[branches]]
    return cp.Variable(len(branches), name=name, bounds=bounds)
