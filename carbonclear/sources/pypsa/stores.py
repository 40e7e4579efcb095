"""A network's storage units, and its Stores with the links that charge and discharge them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from carbonclear.market.arrays import Flags, Floats
from carbonclear.sources.pypsa.attachments import (
    Attached,
    attached_to_buses,
    further_ports,
    is_one_way,
)
from carbonclear.sources.pypsa.network import SIZE, Components, Network, Row, SeriesValues, in_mw
from carbonclear.sources.pypsa.unmodelled import name_the_rest, name_varying
from carbonclear.sources.tables.table import Table

_FIRST = "the first value holds throughout"
_OF_LINKS = ("p_max_pu", "efficiency", "marginal_cost")
_NO_LINK: Row = {SIZE: 0.0, "p_max_pu": 0.0, "efficiency": 1.0, "marginal_cost": 0.0}
_DIRECT: Row = _NO_LINK | {SIZE: np.inf, "p_max_pu": 1.0}


@dataclass(frozen=True)
class Connection:
    """How a Store reaches the grid, and the generators that stand for its inflow."""

    bus: str
    charger: Row
    discharger: Row
    inflows: list[Row] = field(default_factory=list)


@dataclass(frozen=True)
class LinkedStores:
    """The Stores that serve the grid, and the links that were taken with them."""

    stores: Components
    links: Components
    connections: list[Connection]


def take_linked_stores(network: Network) -> LinkedStores:
    """Take the Stores that serve the grid out of the network, with their links and own buses."""
    found, links, inflows, buses = {}, [], [], []
    for bus, at in attached_to_buses(network).items():
        if connection := _through_links(network, bus, at):
            found[at.stores[0]["name"]] = connection
            links += [k["name"] for k in (connection.charger, connection.discharger) if "name" in k]
            inflows += [unit["name"] for unit in connection.inflows]
            buses.append(bus)
        elif bus not in network.other_buses:
            for store in at.stores:
                if np.isfinite(store[SIZE]) and not _holds_fuel(network, store):
                    found[store["name"]] = Connection(bus, _DIRECT, _DIRECT)
    name_the_rest(network["generators"].take(inflows), "p_max_pu", "efficiency")
    network["buses"].take(buses)
    network.other_buses |= set(buses)
    stores = network["stores"].take(found)
    return LinkedStores(stores, network["links"].take(links), [found[n] for n in stores.names])


def _through_links(network: Network, bus: str, at: Attached) -> Connection | None:
    """None unless the bus has one Store, and at most one link each way to one bus of the grid."""
    if len(at.stores) != 1 or _holds_fuel(network, at.stores[0]):
        return None
    inward, outward = (
        [k for k in links if k[end] not in network.other_buses]
        for links, end in ((at.links_in, "bus0"), (at.links_out, "bus1"))
    )
    links = [*inward, *outward]
    ends = {k["bus0"] for k in inward} | {k["bus1"] for k in outward}
    if len(ends) != 1 or len(inward) > 1 or len(outward) > 1:
        return None
    if not all(_is_inflow(network, unit) for unit in at.generators):
        return None
    if bus not in network.other_buses:
        is_alone = not at.has_more and len(links) == len(at.links_in) + len(at.links_out)
        if not is_alone or at.generators:
            return None
    if len(links) == 1 and np.all(links[0]["efficiency"] == 1) and np.all(links[0]["p_min_pu"] < 0):
        (link,) = links
        back = link | {"p_max_pu": -link["p_min_pu"], "marginal_cost": -link["marginal_cost"]}
        return Connection(ends.pop(), *((link, back) if inward else (back, link)), at.generators)
    if not outward or not all(is_one_way(k) and not further_ports(k) for k in links):
        return None
    return Connection(ends.pop(), inward[0] if inward else _NO_LINK, outward[0], at.generators)


def _holds_fuel(network: Network, store: Row) -> bool:
    return not store["e_cyclic"] and network.co2_of(store["carrier"]) > 0


def _is_inflow(network: Network, unit: Row) -> bool:
    is_free = np.all(unit["marginal_cost"] == 0) and not network.co2_of(unit["carrier"]) > 0
    return bool(is_free and unit["sign"] == 1 and np.isfinite(unit[SIZE]))


def read_stores(network: Network, linked: LinkedStores) -> list[tuple[Table, SeriesValues]]:
    """A table for each kind that has a store with a size, and the series of their inflows."""
    read = (_storage_units(network["storage_units"]), _stores(linked))
    return [(table, inflows) for table, inflows in read if len(table.frame)]


def _storage_units(units: Components) -> tuple[Table, SeriesValues]:
    constant = (
        *("p_min_pu", "p_max_pu", "marginal_cost"),
        *("efficiency_store", "efficiency_dispatch", "standing_loss"),
    )
    units = units.only([name for name, mw in zip(units.names, units.size(), strict=True) if mw])
    name_the_rest(units, *constant, "max_hours", "cyclic_state_of_charge", "inflow")
    for attribute in constant:
        name_varying(units, attribute, _FIRST)
    units.leave_out(units.numbers("efficiency_dispatch")[0] == 0, "[it|they] cannot discharge")
    size, (low, high, cost, inward, outward, _) = (
        units.size(),
        (units.numbers(attribute)[0] for attribute in constant),
    )
    charges = (low < 0) & (inward != 0)
    return _table(
        units,
        _is_cyclic(units, "cyclic_state_of_charge", "state_of_charge_initial"),
        units.numbers("state_of_charge_initial")[0],
        units.numbers("inflow"),
        bus_id=units.static["bus"],
        power_mw=in_mw(size, high),
        charge_mw=np.where(charges, -in_mw(size, low), 0.0),
        energy_mwh=in_mw(size, units.numbers("max_hours")[0]),
        charge_efficiency=np.where(charges, inward, 1.0),
        discharge_efficiency=outward,
        cost=cost,
        charge_cost=np.zeros(len(size)),
    )


def _stores(linked: LinkedStores) -> tuple[Table, SeriesValues]:
    stores, links, connections = linked.stores, linked.links, linked.connections
    constant = ("e_min_pu", "e_max_pu", "marginal_cost", "standing_loss")
    name_the_rest(stores, *constant, "e_cyclic", "e_initial")
    name_the_rest(links, *_OF_LINKS, "p_min_pu")
    links.name(
        (links.numbers("p_min_pu") > 0).any(0),
        "to a store may stop, despite a p_min_pu above 0",
    )
    for components, attributes in ((stores, constant), (links, (*_OF_LINKS, "p_min_pu"))):
        for attribute in attributes:
            components.numbers(attribute)  # refuses a missing value
            name_varying(components, attribute, _FIRST)

    def of_links(side: str) -> list[Floats]:
        rows = [getattr(connection, side) for connection in connections]
        size, most, efficiency, cost = (
            np.array([np.ravel(row[key])[0] for row in rows], float) for key in (SIZE, *_OF_LINKS)
        )
        return [in_mw(size, most), efficiency, cost]

    (in_most, inward, in_cost), (out_most, outward, out_cost) = map(
        of_links, ("charger", "discharger")
    )
    length_h = stores.network.weightings("stores")
    inflow = np.zeros((len(length_h), len(connections)))
    for column, connection in enumerate(connections):
        for unit in connection.inflows:
            inflow[:, column] += unit[SIZE] * unit["p_max_pu"]
    lowest, highest, cost, loss = (stores.numbers(attribute)[0] for attribute in constant)
    # The level is counted from its floor, so what lies below the floor loses nothing.
    floor_mwh = np.nan_to_num(in_mw(stores.size(), lowest), posinf=0.0, neginf=0.0)
    stores.name(
        (lowest != 0) & (loss > 0), "[has|have] a standing_loss only on the energy above e_min_pu"
    )
    stores.name(
        (cost != 0) & inflow.any(axis=0),
        "[pays|pay] marginal_cost on all that is discharged, with no credit for inflow",
    )
    initial_mwh = stores.numbers("e_initial")[0] - floor_mwh
    energy_mwh = in_mw(stores.size(), highest) - floor_mwh
    # A size without a limit gets one that it can never reach.
    most_mwh = initial_mwh + length_h @ inflow + length_h.sum() * in_most * inward
    energy_mwh = np.where(np.isinf(energy_mwh), most_mwh, energy_mwh)
    most_mw = energy_mwh / length_h.min() + inflow.max(axis=0)
    return _table(
        stores,
        _is_cyclic(stores, "e_cyclic", "e_initial"),
        initial_mwh,
        inflow,
        bus_id=[connection.bus for connection in connections],
        power_mw=np.where(np.isinf(out_most), most_mw, out_most) * outward,
        charge_mw=np.where(np.isinf(in_most), most_mw / inward, in_most),
        energy_mwh=energy_mwh,
        charge_efficiency=inward,
        discharge_efficiency=outward,
        # A Store's own cost is for what leaves it, and is earned back by what enters it.
        cost=(out_cost + cost) / outward,
        charge_cost=np.where(in_most > 0, in_cost - cost * inward, 0.0),
    )


def _is_cyclic(stores: Components, cyclic: str, initial: str) -> Flags:
    is_cyclic = stores.static[cyclic].to_numpy(bool)
    if stores.network.period is None:
        return np.asarray(is_cyclic)
    restarts = stores.static[f"{initial}_per_period"].to_numpy(bool)
    return np.asarray(stores.static[f"{cyclic}_per_period"].to_numpy(bool) | is_cyclic & ~restarts)


def _table(
    stores: Components, is_cyclic: Flags, initial_mwh: Floats, inflow: Floats, **columns: Any
) -> tuple[Table, SeriesValues]:
    network, loss = stores.network, stores.numbers("standing_loss")[0]
    stores.name(
        (inflow < 0).any(axis=0),
        "[has|have] a negative inflow that counts as zero",
        "Enter what is drawn off as a load.",
    )
    inflow = inflow.clip(0)
    varies = (inflow != inflow[0]).any(axis=0)
    # PyPSA spares the initial level the first snapshot's standing loss, so that is added to it.
    kept = (1 - loss.clip(max=1)) ** network.weightings("stores")[0]
    initial_mwh = np.divide(initial_mwh, kept, out=initial_mwh.copy(), where=kept > 0)
    within = initial_mwh.clip(0, columns["energy_mwh"].clip(0))
    moved_mwh = np.abs(within - initial_mwh) * ~is_cyclic
    stores.name(
        moved_mwh > 1e-9,
        f"[starts|start] at a limit, {moved_mwh.sum():,.3g} MWh in all from the initial "
        "level before the first snapshot's standing loss",
        "Give an initial level within the limits.",
    )
    emits = stores.static["carrier"].map(network.co2_of).to_numpy(float) > 0
    stores.name(
        emits & ~is_cyclic,
        "[starts|start] with energy that counts as carbon-free, though the carrier emits",
        "To count its emissions, enter the fuel as a generator.",
    )
    table = stores.table(
        "storage_id",
        {"bus_id": "bus", "round_trip_efficiency": "efficiency", "cost": "marginal_cost"},
        **columns,
        round_trip_efficiency=columns["charge_efficiency"] * columns["discharge_efficiency"],
        cycle=np.where(is_cyclic, "study", "none").tolist(),
        initial_mwh=within,
        inflow_mw=np.where(varies, 0.0, inflow[0]),
        standing_loss=loss,
    )
    has_size = (columns["energy_mwh"] != 0) | inflow.any(axis=0)
    has_size &= (columns["power_mw"] != 0) | (columns["charge_mw"] != 0)
    series = {("inflow", stores.names[s]): inflow[:, s] for s in np.flatnonzero(varies & has_size)}
    return replace(table, frame=table.frame.filter(pl.Series(has_size))), series
