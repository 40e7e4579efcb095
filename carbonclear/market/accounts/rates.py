"""The carbon accounts kept beside the market's own assignment.

They are the four metrics of ElectricityEmissions.jl. Each gives a rate in t/MWh, with one row an
interval and one column a consumer. A store is a well-mixed tank, so with stores the accounts add up
over the day.
"""

from dataclasses import dataclass, replace

import numpy as np

from carbonclear.market.accounts.marginal import marginal_rates
from carbonclear.market.arrays import Floats, Ints
from carbonclear.market.matrices import ratio, sum_by
from carbonclear.market.mixing import Streams, mix, places, reaches
from carbonclear.market.outcome import Outcome
from carbonclear.market.system import Limits

# Less than this is a solver's residue, and a rate per MW of it would be noise.
_NO_DEMAND_MW = 1e-6
# A store's carbon cannot leave through a smaller flow than this, which may be residue too.
_NO_OUTLET_MW = 1e-4


@dataclass(frozen=True)
class Accounts:
    average_rate: Floats
    flow_traced_rate: Floats
    marginal_rate: Floats
    shifted_marginal_rate: Floats


def carbon_accounts(outcome: Outcome, limits: Limits) -> Accounts:
    """The average rate (ACE) is the flow-traced one (LACE) of a grid that is one bus.

    The shifted marginal rate (ALMCE) moves all marginal rates alike, so that they give its total.
    """
    buses, consumers = np.arange(outcome.system.network.bus_count), outcome.system.consumers.bus
    demand_mw = outcome.demand_mw
    total_mw = demand_mw.sum(axis=1, keepdims=True)
    average = traced_rates(outcome, limits, buses * 0)[:, consumers * 0] * (
        total_mw > _NO_DEMAND_MW
    )
    marginal = marginal_rates(outcome, limits)
    unexplained_t = ((average - marginal) * demand_mw).sum(axis=1, keepdims=True)
    return Accounts(
        average_rate=average,
        flow_traced_rate=traced_rates(outcome, limits, buses)[:, consumers],
        marginal_rate=marginal,
        shifted_marginal_rate=marginal + ratio(unexplained_t, total_mw, _NO_DEMAND_MW),
    )


def traced_rates(outcome: Outcome, limits: Limits, node_of_bus: Ints) -> Floats:
    """The rate at each node, where all power that leaves has the mix of all that enters."""
    system, feasible = outcome.system, outcome.feasible[:, None]
    network, generators, stores = system.network, system.generators, outcome.ledger.tanks
    nodes = int(node_of_bus.max()) + 1
    place = places(len(limits), nodes + len(stores.bus))
    dispatch_mw = outcome.dispatch_mw.clip(0) * feasible
    entering_mw = sum_by(dispatch_mw, node_of_bus[generators.bus], place.shape[1])
    tonnes = sum_by(
        dispatch_mw * generators.emission_factor, node_of_bus[generators.bus], place.shape[1]
    )

    one, other = place[:, node_of_bus[network.from_bus]], place[:, node_of_bus[network.to_bus]]
    flow_mw = outcome.flow_mw * feasible * (one != other)
    ends = np.where(flow_mw > 0, [one, other], [other, one])
    streams = [Streams(ends[0], ends[1], np.abs(flow_mw))]
    arriving_mw = [streams[0].mw]
    if len(stores.bus):
        tank, bus = place[:, nodes:], place[:, node_of_bus[stores.bus]]
        charge, discharge = (
            mw.sum(axis=2).clip(0) for mw in (stores.charge_mw, stores.discharge_mw)
        )
        carried = stores.carried(tank, limits.lengths)
        streams += [
            carried,
            Streams(bus, tank, charge),
            Streams(tank, bus, discharge / stores.discharge_efficiency),
        ]
        # Energy is lost on the way in and out, and its carbon is not.
        arriving_mw += [carried.mw, charge * stores.charge_efficiency, discharge]
    for stream, mw in zip(streams, arriving_mw, strict=True):
        np.add.at(entering_mw.reshape(-1), stream.destination, mw)
    if not len(stores.bus):
        return mix(entering_mw, tonnes, *streams)

    # At a negative price a store may charge and discharge at once, and deliver nothing. Its carbon
    # would circle for ever, so it stops at the store and is shared among the day's consumers.
    demand_mw = sum_by(
        outcome.demand_mw * feasible, node_of_bus[system.consumers.bus], place.shape[1]
    )
    is_stranded = ~reaches(demand_mw > _NO_OUTLET_MW, _NO_OUTLET_MW, *streams)
    is_stranded[:, :nodes] = False
    passed_on = [replace(s, mw=s.mw * ~is_stranded.ravel()[s.origin]) for s in streams]
    rates = mix(entering_mw, tonnes, *passed_on)
    stranded_t = (rates * entering_mw * is_stranded).sum(axis=1)
    for day in limits.days():
        rates[day] += stranded_t[day].sum() / max(demand_mw[day].sum(), _NO_DEMAND_MW)
    return rates[:, :nodes]
