"""The equations of the docs, one function for each component. To add one, list it at the end.

`w` is the window. A product with an incidence matrix moves columns from one table to another:
`w.output @ w.at_buses(...)` is the output at each bus.
"""

from collections import Counter

import cvxpy as cp
import numpy as np
from scipy.sparse.csgraph import connected_components

from tests.literal.power_flow import ac_flow, line_losses
from tests.literal.window import CARBON_FREE, Source, incidence


def commitment(w):
    """A unit is on or off. It pays to start, run and stop, and keeps each state for a time."""
    units = w.inputs.commitment
    if units.is_empty():
        return
    on, start, stop = (cp.Variable((w.length, len(units)), boolean=True) for _ in range(3))
    opening = w.opening
    if opening is None and units["initial_on"].is_not_null().all():
        opening = units.select(
            "generator_id", is_on="initial_on", hold_intervals="initial_hold_intervals"
        )
    before = on[:1] if opening is None else _opening_state(w, opening, on)
    w.require(start - stop == cp.diff(cp.vstack([before, on])), start + stop <= 1)
    for u, (up, down) in enumerate(units["min_up_intervals", "min_down_intervals"].rows()):
        w.require(_last(w, up) @ start[:, u] <= on[:, u])
        w.require(_last(w, down) @ stop[:, u] <= 1 - on[:, u])

    generators = w.of_generators(units)
    minimum = w.series(units["min_series_id"], units["min_mw"].to_numpy())
    always_on = w.each_interval(1 - generators.sum(axis=0))
    w.most_output = cp.multiply(w.available, on @ generators + always_on)
    w.least_output = w.least_output * always_on + cp.multiply(minimum, on) @ generators
    w.starts, w.stops = start @ generators, stop @ generators
    w.generation_costs.append(on @ units["on_cost_usd_per_h"].to_numpy())
    w.generation_costs.append(start @ units["start_cost_usd"].to_numpy() / w.weight)
    w.generation_costs.append(stop @ units["stop_cost_usd"].to_numpy() / w.weight)


def _opening_state(w, opening, on):
    """Hold each unit for the minimum time that it has still to serve, and return the states."""
    states = w.inputs.commitment.join(opening, "generator_id", maintain_order="left")
    was_on = w.each_interval(states["is_on"])
    is_held = np.arange(w.length)[:, None] < states["hold_intervals"].to_numpy()
    w.require(cp.multiply(is_held.astype(float), on - was_on) == 0)
    return was_on[:1]


def _last(w, intervals):
    """The matrix that sums each interval with those before it, this many in all."""
    return np.tri(w.length) - np.tri(w.length, k=-intervals)


def generators(w):
    """Output is the sum of offer steps, within limits. It goes to its bus and its region's pool."""
    units, steps = w.inputs.generators, w.inputs.offer_steps
    taken = w.variable(len(steps))
    w.require(taken <= w.each_interval(steps["to_mw"] - steps["from_mw"]))
    w.require(w.output == taken @ w.of_generators(steps))
    w.require(w.least_output <= w.output, w.output <= w.most_output)
    w.generation_costs.append(taken @ steps["cost_usd_per_mwh"].to_numpy())
    w.generation_costs.append(np.full(w.length, units["fixed_cost_usd_per_h"].sum()))
    w.generation.append(cp.sum(w.output, axis=1))
    w.emissions.append(w.output @ units["emission_factor"].to_numpy())
    w.injections.append(w.output @ w.at_buses(units["bus_id"]))
    for source in w.generator_sources:
        is_its = np.array([[w.source_of[name] == source] for name in units["generator_id"]])
        w.pools[source].append(w.output @ (is_its * w.in_regions(units["bus_id"])))


def varying_costs(w):
    """Every MWh of the generator costs scale × the series more."""
    units = w.inputs.cost_series
    extra = (units["scale"].to_numpy() * w.series(units["series_id"])) @ w.of_generators(units)
    w.generation_costs.append(cp.sum(cp.multiply(extra, w.output), axis=1))


def lost_load(w):
    """Up to a consumer's minimum may go unserved. With its utility, each MWh costs the same."""
    for cost in w.inputs.table("lost_load")["lost_load_cost"]:
        w.lost_load = w.variable(len(w.inputs.consumers))
        w.require(w.lost_load <= w.least_demand)
        w.other_welfare.append(-w.lost_load @ (cost - w.inputs.consumers["utility"].to_numpy()))


def consumers(w):
    """Demand lies within limits. A generator's range below zero avoids generation cost."""
    bids = w.inputs.consumers
    wanted = w.demand + w.lost_load
    w.require(w.least_demand <= wanted, wanted <= w.most_demand)
    w.injections.append(-w.demand @ w.at_buses(bids["bus_id"]))
    utility, is_generator = bids["utility"].to_numpy(), (bids["kind"] == "generator").to_numpy()
    w.other_welfare.append(w.demand @ (utility * ~is_generator))
    w.generation_costs.append(-w.demand @ (utility * is_generator))


def shifting(w):
    """A consumer's energy over the day lies within its band."""
    bands = w.inputs.daily_energy.join(
        w.inputs.consumers["consumer_id", "series_id"], "consumer_id"
    )
    if bands.is_empty():
        return
    low, high = w.demand_limits(bands)
    wanted = (w.demand + w.lost_load) @ w.of_consumers(bands).T
    for day in w.days:
        total = w.weight[day] @ wanted[day]
        w.require(w.weight[day] @ low[day] <= total, total <= w.weight[day] @ high[day])


def ramping(w):
    """Output rises and falls within limits, which are others as a unit starts or stops."""
    minimums = dict(w.inputs.commitment["generator_id", "min_mw"].rows())
    for unit in w.inputs.ramps.iter_rows(named=True):
        g = w.inputs.generators["generator_id"].index_of(unit["generator_id"])
        output, minimum = w.output[:, g], minimums.get(unit["generator_id"], 0)
        up = unit["ramp_mw"]
        down = _given(unit["ramp_down_mw"], up)
        at_start = _given(unit["start_mw"], max(up, minimum))
        at_stop = _given(unit["stop_mw"], max(down, minimum))
        # No change exceeds the nameplate, so that stands in for an infinite limit.
        nameplate = w.inputs.generators["max_mw"][g]
        up, down, at_start, at_stop = np.minimum([up, down, at_start, at_stop], nameplate)
        most_rise = up + (at_start - up) * w.starts[:, g]
        most_fall = down + (at_stop - down) * w.stops[:, g]

        linked = np.arange(1, w.length)
        if not w.links_days:
            linked = np.setdiff1d(linked, [day[0] for day in w.days])
        changes = [(linked, output[linked] - output[linked - 1])] if len(linked) else []
        if w.links_days and unit["initial_mw"] is not None:
            changes.append((0, output[0] - unit["initial_mw"]))
        for t, rise in changes:
            w.require(rise <= most_rise[t], -rise <= most_fall[t])


def _given(value, otherwise):
    return otherwise if value is None else value


def storage(w):
    """A store keeps a level of each source, and gives it back with the factor e / η."""
    sources = w.generator_sources
    is_carbon_free = np.array([[source == CARBON_FREE for source in sources]], dtype=float)
    for store in w.inputs.storage.iter_rows(named=True):
        charge, discharge, level = (w.variable(len(sources)) for _ in range(3))
        into, out_of = store["charge_efficiency"], store["discharge_efficiency"]
        kept_inflow = w.variable(1)
        w.require(kept_inflow <= store["inflow_mw"] + w.series([store["inflow_series_id"]]))
        gain = into * charge - discharge / out_of + kept_inflow @ is_carbon_free
        left = np.diag((1 - store["standing_loss"]) ** w.hours)
        before = _level_before(w, store, level, is_carbon_free)
        w.require(level == left @ before + np.diag(w.hours) @ gain)
        w.require(cp.sum(level, axis=1) <= store["energy_mwh"])
        if store["storage_id"] in w.closing_mwh:
            w.require(cp.sum(level[-1]) == w.closing_mwh[store["storage_id"]])

        # Charging and discharging share the interval's time.
        charging, discharging = w.variable(1), w.variable(1)
        taken, given = (cp.sum(mw, axis=1, keepdims=True) for mw in (charge, discharge))
        w.require(taken == store["max_charge_mw"] * charging)
        w.require(given == store["max_discharge_mw"] * discharging, charging + discharging <= 1)

        w.injections.append((given - taken) @ w.at_buses([store["bus_id"]]))
        w.generation.append((out_of * kept_inflow if store["max_charge_mw"] else given)[:, 0])
        w.generation_costs.append(store["cost_usd_per_mwh"] * given[:, 0])
        w.generation_costs.append(store["charge_cost_usd_per_mwh"] * taken[:, 0])
        region = w.in_regions([store["bus_id"]])
        for s, source in enumerate(sources):
            name = f"{source} from {store['storage_id']}"
            stored = Source(name, source.emission_factor / (into * out_of))
            w.pools[source].append(-charge[:, [s]] @ region)
            w.pools[stored].append(discharge[:, [s]] @ region)


def _level_before(w, store, level, is_carbon_free):
    """Each cycle's first interval follows its last. Without a cycle it follows the given level."""
    if store["cycle"] == "none":
        is_first = np.eye(w.length, 1)
        return np.eye(w.length, k=-1) @ level + store["initial_mwh"] * is_first @ is_carbon_free
    cycles = w.days if store["cycle"] == "day" else [np.arange(w.length)]
    return level[np.concatenate([np.roll(cycle, 1) for cycle in cycles])]


def contracts(w):
    """A share of the output leaves the pool for its buyer, who may release what it may not need."""
    deals = w.inputs.contracts.filter("is_deliverable")
    if deals.is_empty():
        return
    sellers, buyers = w.of_generators(deals), w.of_consumers(deals)
    share = w.each_interval(deals["share"])
    offered = share * (w.available @ sellers.T)
    all_offered, needed = offered @ buyers @ buyers.T, w.least_demand @ buyers.T
    surplus = 1 - np.divide(needed, all_offered, out=np.ones_like(needed), where=all_offered > 0)
    delivered, released = w.variable(len(deals)), w.variable(len(deals))
    w.require(delivered + released == cp.multiply(share, w.output @ sellers.T))
    w.require(released <= offered * np.maximum(0, surplus))

    w.supplies.append(delivered @ buyers)
    regions = sellers @ w.in_regions(w.inputs.generators["bus_id"])
    for c, source in enumerate(w.source_of[name] for name in deals["generator_id"]):
        w.pools[source].append(-delivered[:, [c]] @ regions[[c]])
        w.assigned_tonnes.append(source.emission_factor * delivered[:, [c]] @ buyers[[c]])


def reserves(w):
    """Units hold reserve in the room above or below their output. What is lacking has a cost."""
    products, offers = w.inputs.table("reserve_products"), w.inputs.table("reserve_units")
    if products.is_empty():
        return
    held, shortage = w.variable(len(offers)), w.variable(len(products))
    of_products = incidence(offers["product_id"], products["product_id"])
    requirement = products["requirement_mw"].to_numpy() + w.series(products["series_id"])
    w.require(held @ of_products + shortage == requirement)
    w.require(held <= w.each_interval(offers["max_mw"]))

    is_up = of_products @ (products["direction"] == "up").to_numpy()[:, None]
    w.require(w.output + held @ (is_up * w.of_generators(offers)) <= w.most_output)
    w.require(w.output - held @ ((1 - is_up) * w.of_generators(offers)) >= w.least_output)
    w.other_welfare.append(-shortage @ products["shortage_cost"].to_numpy())


def delivery(w):
    """Claims between two regions, both ways together, are at most their branches' ratings."""
    ratings = Counter()
    for branch in w.inputs.branches.iter_rows(named=True):
        ends = sorted({w.region_of[branch["from_bus_id"]], w.region_of[branch["to_bus_id"]]})
        if len(ends) == 2:
            ratings[tuple(ends)] += max(branch["max_flow_mw"], -branch["min_flow_mw"])
    if not ratings:
        return
    here, there = (incidence(ends, w.regions) for ends in zip(*ratings, strict=True))
    claims = []
    for pool in w.pools.values():
        sent, returned = w.variable(len(ratings)), w.variable(len(ratings))
        pool.append((sent - returned) @ (there - here))
        claims += [sent, returned]
    _within(w, sum(claims), np.zeros(len(ratings)), np.array([*ratings.values()]))


def assignment(w):
    """All of each pool goes to its region's consumers, and all demand is assigned its power.

    So are the losses, which consumers share by the middle of their limits.
    """
    regions = w.in_regions(w.inputs.consumers["bus_id"])
    for source, pool in w.pools.items():
        assigned = w.variable(len(w.inputs.consumers))
        w.require(assigned @ regions == sum(pool))
        w.supplies.append(assigned)
        w.assigned_tonnes.append(source.emission_factor * assigned)
    is_demand = (w.inputs.consumers["kind"] != "generator").to_numpy()
    baseline = is_demand * (w.least_demand + w.most_demand) / 2
    share = baseline / np.maximum(baseline.sum(axis=1, keepdims=True), 1e-9)
    w.require(sum(w.supplies) == w.demand + cp.multiply(share, w.losses[:, None]))


def carbon(w):
    """Consumers count the tonnes assigned to them, or generators pay a tax on what they emit."""
    if w.market == "carbon_aware":
        carbon_cost = w.inputs.consumers["carbon_cost"].to_numpy()
        w.other_welfare.append(-sum(w.assigned_tonnes) @ carbon_cost)
    if w.market == "carbon_tax":
        w.other_welfare.append(-w.carbon_tax * sum(w.emissions))


def emission_cap(w):
    """The mean emissions over all hours are at most the cap."""
    for cap in w.inputs.table("emission_cap")["cap_t_per_h"]:
        w.require(w.weight @ sum(w.emissions) <= cap * w.weight.sum())


def branches(w):
    """Flows lie within limits. Those of AC branches follow the angles; a DC link's is free.

    A link delivers a share of what it is sent, and has a cost for each MWh sent.
    """
    lines = w.inputs.branches
    if lines.is_empty():
        return
    flow = cp.Variable((w.length, len(lines)))
    angle = cp.Variable((w.length, len(w.inputs.buses)))
    leaving = w.at_buses(lines["from_bus_id"]) - w.at_buses(lines["to_bus_id"])
    _within(w, flow, lines["min_flow_mw"].to_numpy(), lines["max_flow_mw"].to_numpy())
    for b, (lowest, highest) in enumerate(lines["min_series_id", "max_series_id"].rows()):
        if lowest:
            w.require(flow[:, b] >= w.inputs.series[lowest].to_numpy())
        if highest:
            w.require(flow[:, b] <= w.inputs.series[highest].to_numpy())
    efficiency = lines["efficiency"].to_numpy()
    w.injections.append(-flow @ w.at_buses(lines["from_bus_id"]))
    w.injections.append(flow @ (efficiency[:, None] * w.at_buses(lines["to_bus_id"])))
    w.losses = flow @ (1 - efficiency)
    w.generation_costs.append(flow @ lines["cost_usd_per_mwh"].to_numpy())
    ac = np.flatnonzero(lines["kind"] == "ac")
    if len(w.inputs.table("ac_buses")):
        ac_flow(w, flow)
    elif len(ac):
        line_losses(w, flow)
        difference = angle @ leaving[ac].T - w.each_interval(lines[ac]["phase_shift_rad"])
        susceptance = w.each_interval(lines[ac]["susceptance_mw_per_rad"])
        w.require(flow[:, ac] == cp.multiply(susceptance, difference))
        # Each synchronous island has a reference bus. Without one, HiGHS fails on some days.
        _, island = connected_components(leaving[ac].T @ leaving[ac])
        w.require(angle[:, np.unique(island, return_index=True)[1]] == 0)


def _within(w, values, low, high):
    """State the finite ones among each column's limits."""
    for sign, limits in ((-1, low), (1, high)):
        if len(finite := np.flatnonzero(np.isfinite(limits))):
            w.require(sign * values[:, finite] <= sign * w.each_interval(limits[finite]))


def nodal_balance(w):
    """At each bus, what is put in is taken out."""
    w.require(sum(w.injections) == 0)


# A function comes after those that add to the sums and limits that it reads.
COMPONENTS = [
    commitment,
    generators,
    varying_costs,
    lost_load,
    consumers,
    shifting,
    ramping,
    storage,
    contracts,
    reserves,
    delivery,
    branches,
    assignment,
    carbon,
    emission_cap,
    nodal_balance,
]
