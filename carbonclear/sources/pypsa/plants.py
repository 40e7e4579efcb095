"""Turn each link from a fuel's bus to the grid into a generator."""

import numpy as np

from carbonclear.sources.pypsa.attachments import (
    Attached,
    attached_to_buses,
    further_ports,
    is_one_way,
)
from carbonclear.sources.pypsa.network import SIZE, Network, Row, in_mw
from carbonclear.sources.pypsa.unmodelled import OF_COMMITMENT, name_the_rest

# An attribute of our own, for a plant whose carrier is not its fuel: tonnes for each MWh of fuel.
FUEL_CO2 = "fuel_co2"
# A bus without a carrier counts as electric. No line loses this much, so such a link is a plant.
_BEST_PLANT_EFFICIENCY = 0.7
_AS_FOR_THE_LINK = (*OF_COMMITMENT, "committable", "ramp_limit_up", "ramp_limit_down")
_OF_THE_FUEL = ("p_min_pu", "p_max_pu", "marginal_cost", "marginal_cost_quadratic", "efficiency")


def add_plants(network: Network) -> None:
    """Replace the links and their fuel's supply by generators."""
    plants, links, buses, short = [], [], [], []
    suppliers: list[str] = []
    stocks: list[str] = []
    for bus, at in attached_to_buses(network).items():
        burners = [k for k in at.links_out if k["bus1"] not in network.other_buses]
        burners = [link for link in burners if is_one_way(link)]
        supplies = [unit for unit in at.generators if unit["sign"] == 1 and unit[SIZE] > 0]
        supplies = supplies or [_as_supply(s) for s in at.stores if _is_stock(s)]
        if not (burners and supplies):
            continue
        supply = min(supplies, key=lambda row: float(np.mean(row["marginal_cost"])))
        is_enough = _is_enough(network, supply, burners)
        if bus not in network.other_buses and not (is_enough and _is_fuel_bus(at, burners)):
            continue
        plants += [_plant(network, link, supply) for link in burners]
        links += [link["name"] for link in burners]
        (stocks if "e_initial" in supply else suppliers).append(supply["name"])
        short += [] if is_enough else [link["name"] for link in burners]
        buses.append(bus)

    taken = network["links"].take(links)
    name_the_rest(taken, *_OF_THE_FUEL, *_AS_FOR_THE_LINK, "p_init")
    is_doubtful = ~taken.static["bus0"].isin(network.other_buses).to_numpy()
    advice = "Give their bus0 its fuel's carrier to confirm that."
    taken.name(
        is_doubtful,
        "[is|are] cleared as [a power plant|power plants], from a bus that seems to "
        "hold fuel and has no carrier",
        advice,
    )
    taken.name(
        np.isin(taken.names, short),
        "[is|are] cleared as if alone at the cheapest supply of fuel, which may run short",
    )
    gives_more = np.array([bool(_other_outputs(network, link)) for link in taken.rows()], bool)
    taken.name(gives_more, "also [gives|give] heat or the like, but only electricity is cleared")
    read = ("p_max_pu", "marginal_cost", "efficiency")
    name_the_rest(network["generators"].take(suppliers), *read)
    name_the_rest(network["stores"].take(stocks), "e_initial", "e_min_pu", "marginal_cost")
    network["buses"].take(buses)
    network.other_buses |= set(buses)
    generators = network["generators"]
    used = set(generators.pypsa.static.index)
    generators.add([p | {"name": f"link/{p['name']}"} if p["name"] in used else p for p in plants])


def _is_stock(store: Row) -> bool:
    return not store["e_cyclic"] and bool(_stock_mwh(store) > 0)


def _stock_mwh(store: Row) -> float:
    """PyPSA-Eur writes an endless stock as an extendable store that may fall below zero."""
    return float(store["e_initial"] - in_mw(store[SIZE], store["e_min_pu"]).max())


def _as_supply(store: Row) -> Row:
    return store | {"stock_mwh": _stock_mwh(store), SIZE: np.inf, "p_max_pu": 1, "efficiency": 1}


def _is_enough(network: Network, supply: Row, burners: list[Row]) -> bool:
    """Whether the plants can be limited one by one, with no limit that they share."""
    most_mw = sum(in_mw(link[SIZE], link["p_max_pu"]) for link in burners)
    if "stock_mwh" in supply:
        return bool((most_mw * network.weightings("stores")).sum() <= supply["stock_mwh"])
    return len(burners) == 1 or bool(np.all(most_mw <= in_mw(supply[SIZE], supply["p_max_pu"])))


def _is_fuel_bus(at: Attached, burners: list[Row]) -> bool:
    return (
        not (at.has_more or at.links_in)
        and len(at.generators) + len(at.stores) == 1
        and len(burners) == len(at.links_out)
        and all(np.all(link["efficiency"] < _BEST_PLANT_EFFICIENCY) for link in burners)
    )


def _plant(network: Network, link: Row, supply: Row) -> Row:
    """A link's sizes and costs are for the fuel that it takes, a generator's for its output."""
    efficiency, best = link["efficiency"], float(np.max(link["efficiency"]))
    supply_mw = in_mw(supply[SIZE], supply["p_max_pu"])
    fuel_mw = link[SIZE] if np.isfinite(link[SIZE]) else supply[SIZE]
    most = link["p_max_pu"]
    if np.any(in_mw(fuel_mw, most) > supply_mw):
        most = np.minimum(most, supply_mw / fuel_mw)
    # PyPSA gives a link without a carrier that of its first bus.
    has_own_carrier = link["carrier"] not in ("", network.pypsa.buses["carrier"].get(link["bus0"]))
    co2 = network.co2_of(supply["carrier"])
    to_air = further_ports(link).keys() - _other_outputs(network, link)
    if to_air:
        co2 = float(sum(np.mean(link[f"efficiency{port}"]) for port in to_air))
    return {key: link[key] for key in _AS_FOR_THE_LINK} | {
        "name": link["name"],
        "bus": link["bus1"],
        "carrier": link["carrier"] if has_own_carrier else supply["carrier"],
        SIZE: fuel_mw * best,
        "p_nom_mod": link["p_nom_mod"] * best,
        "p_nom_extendable": link["p_nom_extendable"],
        "p_init": link["p_init"] * best,
        "p_min_pu": link["p_min_pu"] * (efficiency / best),
        "p_max_pu": most * (efficiency / best),
        "marginal_cost": (link["marginal_cost"] + supply["marginal_cost"]) / efficiency,
        "marginal_cost_quadratic": link["marginal_cost_quadratic"] / efficiency**2,
        "efficiency": efficiency * (1 if to_air else supply["efficiency"]),
        FUEL_CO2: co2,
    }


def _other_outputs(network: Network, link: Row) -> set[str]:
    """A link's further ports, but for those to the atmosphere."""
    carriers = network.pypsa.buses["carrier"]
    return {
        port
        for port, bus in further_ports(link).items()
        if carriers.get(bus, "").lower() != "co2" and "atmosphere" not in bus.lower()
    }
