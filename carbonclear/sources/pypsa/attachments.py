"""What is attached to each bus, to tell a store's or a fuel's own bus from a part of the grid."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from carbonclear.sources.pypsa.network import Network, Row

_FURTHER_PORT = re.compile(r"bus([2-9]|\d\d+)")


@dataclass
class Attached:
    """The components at one bus. `has_more` is for loads, lines and storage units."""

    generators: list[Row] = field(default_factory=list)
    stores: list[Row] = field(default_factory=list)
    links_in: list[Row] = field(default_factory=list)
    links_out: list[Row] = field(default_factory=list)
    has_more: bool = False


def attached_to_buses(network: Network) -> dict[str, Attached]:
    at: dict[str, Attached] = defaultdict(Attached)
    for row in network["generators"].rows():
        at[row["bus"]].generators.append(row)
    for row in network["stores"].rows():
        at[row["bus"]].stores.append(row)
    for row in network["links"].rows():
        at[row["bus0"]].links_out.append(row)
        at[row["bus1"]].links_in.append(row)
    for kind in ("loads", "storage_units", "lines", "transformers"):
        for bus in network[kind].static.filter(regex=r"^bus[01]?$").to_numpy().ravel():
            at[bus].has_more = True
    return dict(at)


def further_ports(link: Row) -> dict[str, str]:
    """The buses beyond a link's first two, by the number of their port."""
    ports = ((_FURTHER_PORT.fullmatch(key), bus) for key, bus in link.items())
    return {port[1]: bus for port, bus in ports if port and isinstance(bus, str) and bus}


def is_one_way(link: Row) -> bool:
    return bool(np.all(link["p_min_pu"] >= 0) and np.all(link["efficiency"] > 0))
