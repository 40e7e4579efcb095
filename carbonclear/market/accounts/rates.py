"""The carbon accounts kept beside the market's own assignment.

They are the four metrics of ElectricityEmissions.jl. Each gives a rate in t/MWh, with one row an
interval and one column a consumer.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu

from carbonclear.market.accounts.marginal import marginal_rates
from carbonclear.market.matrices import sum_by
from carbonclear.market.outcome import Outcome
from carbonclear.market.system import Floats, Limits, Network

# Clean power thought to enter every bus. It gives a rate of zero, in place of none, to a bus that
# no power reaches and to a loop in which a phase shifter only drives power round.
_TRICKLE_MW = 1e-9
# Less than this is a solver's residue, and a rate per MW of it would be noise.
_NO_DEMAND_MW = 1e-6


@dataclass(frozen=True)
class Accounts:
    average_rate: Floats
    flow_traced_rate: Floats
    marginal_rate: Floats
    shifted_marginal_rate: Floats


def carbon_accounts(outcome: Outcome, limits: Limits) -> Accounts:
    system, demand_mw = outcome.system, outcome.demand_mw
    generators, buses = system.generators, system.network.bus_count
    dispatch_mw = np.maximum(outcome.dispatch_mw, 0.0) * outcome.feasible[:, None]
    emitted = dispatch_mw * generators.emission_factor
    emissions_t = emitted.sum(axis=1)
    traced = flow_traced_rates(
        system.network,
        outcome.flow_mw * outcome.feasible[:, None],
        sum_by(dispatch_mw, generators.bus, buses),
        sum_by(emitted, generators.bus, buses),
    )
    marginal = marginal_rates(outcome, limits)
    return Accounts(
        average_rate=average_rates(demand_mw, emissions_t),
        flow_traced_rate=traced[:, system.consumers.bus],
        marginal_rate=marginal,
        shifted_marginal_rate=shifted_marginal_rates(marginal, demand_mw, emissions_t),
    )


def average_rates(demand_mw: Floats, emissions_t: Floats) -> Floats:
    """ACE: system emissions / system demand, the same for everyone, on every island."""
    total_mw = demand_mw.sum(axis=1)
    rate = np.divide(
        emissions_t, total_mw, out=np.zeros_like(total_mw), where=total_mw > _NO_DEMAND_MW
    )
    return np.repeat(rate[:, None], demand_mw.shape[1], axis=1)


def shifted_marginal_rates(marginal: Floats, demand_mw: Floats, emissions_t: Floats) -> Floats:
    """ALMCE: marginal rate + (system emissions − Σ marginal rate × demand) / system demand."""
    return marginal + average_rates(demand_mw, emissions_t - (marginal * demand_mw).sum(axis=1))


def flow_traced_rates(
    network: Network, flow_mw: Floats, generation_mw: Floats, emissions_t: Floats
) -> Floats:
    """LACE, by bus: all power that leaves a bus has the mix of all that enters it. In t/h:

    rate × (generation + Σ inflows) = emissions at the bus + Σ inflow × rate at its origin

    Flows may run in loops, so this is solved as one sparse system for all intervals.
    """
    size = generation_mw.size
    first_bus = np.arange(0, size, network.bus_count)[:, None]
    origin = (first_bus + np.where(flow_mw > 0, network.from_bus, network.to_bus)).ravel()
    destination = (first_bus + np.where(flow_mw > 0, network.to_bus, network.from_bus)).ravel()
    inflows = sparse.csc_array((np.abs(flow_mw).ravel(), (destination, origin)), (size, size))
    entering = generation_mw.ravel() + inflows.sum(axis=1) + _TRICKLE_MW
    mixing = sparse.csc_array(sparse.diags_array(entering) - inflows)
    # The diagonal dominates, so it is a safe pivot, and keeping to it keeps the factors sparse.
    rates: Floats = splu(mixing, diag_pivot_thresh=0.0).solve(emissions_t.ravel())
    return rates.reshape(generation_mw.shape)
