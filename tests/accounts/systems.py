"""Small systems as arrays, and marginal rates by finite differences from SciPy."""

import numpy as np
import scipy.sparse as sparse
from scipy.optimize import linprog

from carbonclear.market.accounts.rates import carbon_accounts
from carbonclear.market.components.consumers import Consumers
from carbonclear.market.components.generators import Generators, OfferSteps
from carbonclear.market.components.lines import Network
from carbonclear.market.solving.clearing import Clearer
from carbonclear.market.system import Limits, Market, System

STEP_MW = 0.01


def one_hour(buses, branches, generators, consumers):
    """A system and its limits, from rows.

    A branch is (from, to, susceptance or 0 for DC, phase shift, rating), a generator is
    (bus, maximum, cost, factor), and a consumer is (bus, minimum, maximum, utility, carbon cost).
    """
    start, end, susceptance, shift, rating = np.array(branches, float).reshape(-1, 5).T
    at, capacity, cost, factor = np.array(generators, float).T
    bus, lowest, highest, utility, carbon_cost = np.array(consumers, float).T
    ends, nothing = (start.astype(int), end.astype(int)), np.zeros(len(at))
    system = System(
        Network.lossless(buses, *ends, susceptance == 0, susceptance, shift, -rating, rating),
        Generators(
            at.astype(int), factor, nothing, OfferSteps(np.arange(len(at)), nothing, capacity, cost)
        ),
        Consumers(bus.astype(int), utility, carbon_cost, np.zeros(len(bus), bool)),
    )
    return system, Limits(nothing[None], capacity[None], lowest[None], highest[None])


def accounts_of(system, limits, market="standard", solver="highs"):
    rules = Market(market, 20.0 if market == "carbon_tax" else 0.0)
    outcome = Clearer(system, rules, solver).clear(limits)
    return outcome, carbon_accounts(outcome, limits)


def round_numbered(seed):
    """Few distinct values, so that costs tie and limits are met exactly. Bus 5 may be an island."""
    rng = np.random.default_rng(seed)
    ends = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 1)]
    branches = [
        (*pair, rng.choice([100, 200]), rng.choice([0, 0, 0, 0.05]), rng.choice([10, 20, 40]))
        for pair in ends
    ] + [(rng.integers(5), 5, 0, 0, 10)] * (seed % 2)
    generators = [
        (rng.integers(6), rng.choice([10, 20, 30]), rng.choice([0, 10, 20]), factor)
        for factor in rng.choice([0, 0.5, 1], 8)
    ]
    consumers = [
        (bus, rng.choice([0, 0, size]), size, rng.choice([20, 60]), rng.choice([0, 10, 20]))
        for bus, size in zip(rng.integers(6, size=6), rng.choice([0, 10, 20], 6), strict=True)
    ]
    return one_hour(6, branches, generators, consumers)


def finite_differences(system, market, limits, consumers):
    """The upward rates of these consumers in the first interval, by clearing again."""
    before = _cleanest_optimum(system, market, limits, None)
    after = [_cleanest_optimum(system, market, limits, consumer) for consumer in consumers]
    return [0.0 if tonnes is None else (tonnes - before) / STEP_MW for tonnes in after]


def _cleanest_optimum(system, market, limits, raised):
    """Emissions, over dispatch, demand, power by factor and consumer, flows and angles."""
    network, units, loads = system.network, system.generators, system.consumers
    factors = np.unique(units.emission_factor)
    at_bus = sparse.eye_array(network.bus_count, format="csc")
    each_load, is_ac = sparse.eye_array(len(loads.bus)), 1.0 - network.is_dc
    into = at_bus[:, network.to_bus] - at_bus[:, network.from_bus]
    of_factor = sparse.csr_array(factors[:, None] == units.emission_factor, dtype=float)
    sent = sparse.kron(sparse.eye_array(len(factors)), np.ones((1, len(loads.bus))))
    received = sparse.kron(np.ones((1, len(factors))), each_load)
    susceptance = network.susceptance_mw_per_rad
    equations = sparse.block_array(
        [
            [at_bus[:, units.bus], -at_bus[:, loads.bus], None, into, None],
            [of_factor, None, -sent, None, None],
            [None, -each_load, received, None, None],
            [None, None, None, sparse.diags_array(is_ac), (into * susceptance).T],
        ]
    )
    extra = STEP_MW * (np.arange(len(loads.bus)) == raised)
    targets = np.concatenate(
        [at_bus[:, loads.bus] @ extra, 0 * factors, extra, -susceptance * network.phase_shift_rad]
    )
    bounds = [
        *zip(limits.min_dispatch_mw[0], limits.max_dispatch_mw[0], strict=True),
        *zip(limits.min_demand_mw[0], limits.max_demand_mw[0], strict=True),
        *[(0, None)] * sent.shape[1],
        *zip(network.min_flow_mw, network.max_flow_mw, strict=True),
        *[(None, None)] * network.bus_count,
    ]
    bids = loads.carbon_cost * (market.name == "carbon_aware")
    offers = units.steps.cost + market.carbon_tax * units.emission_factor
    priced = np.concatenate([offers, -loads.utility, np.outer(factors, bids).ravel()])
    cost = np.pad(priced, (0, len(bounds) - len(priced)))
    emitted = np.pad(units.emission_factor, (0, len(bounds) - len(offers)))
    cheapest = linprog(cost, None, None, equations, targets, bounds)
    if not cheapest.success:
        return None
    return linprog(emitted, [cost], [cheapest.fun + 1e-8], equations, targets, bounds).fun
