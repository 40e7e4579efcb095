"""A PyPSA network of one bus, worked by hand.

It has 10 MW of wind (free), 100 MW of coal (20 $/MWh, 1 t/MWh) and 100 MW of gas (30 $/MWh,
0.5 t/MWh). Green takes 30 MW and bids 40 $/t, so with its bid it gets the wind and 20 MW of gas.
Load bids nothing and follows a series.

    Load    standard: t/h   price   Green's t/h     carbon-aware: t/h   Green's t/h
    70                 90      20         27                       80        10
    90                105      30         26.25                   100        10
"""

from datetime import timedelta

import pytest

_GENERATORS = (
    "name,bus,carrier,p_nom,marginal_cost\nW,A,Wind,10,0\nC,A,Coal,100,20\nG,A,NG,100,30\n"
)
_SCENARIO = 'grid.source = "network"\nbids.file = "bids.csv"\ndemand.flexibility = [1, 1]\n'


@pytest.fixture
def grid(tmp_path):
    """`grid(first, loads)` writes the network, and returns the path of its scenario.

    The loads are by hour, and an hour whose load is None has no snapshot. `files` adds or replaces
    files of the network, and `bus` is where both consumers are.
    """
    pytest.importorskip("pypsa")

    def write(first, loads, settings="", *, weights=None, lengths=None, bus="A", **files):
        hours = [hour for hour, load in enumerate(loads) if load is not None]
        weights = weights or [1] * len(hours)
        snapshots = [
            f"{number},{first + timedelta(hours=hour)},{weight},{length},{weight}\n"
            for number, (hour, weight, length) in enumerate(
                zip(hours, weights, lengths or weights, strict=True)
            )
        ]
        network = {
            "buses": "name\nA\n",
            "carriers": "name,co2_emissions\nWind,0\nCoal,1\nNG,0.5\n",
            "generators": _GENERATORS,
            "loads": f"name,bus\nL,{bus}\n",
            "loads-p_set": ",L\n" + "".join(f"{n},{loads[hour]}\n" for n, hour in enumerate(hours)),
            "snapshots": ",snapshot,objective,stores,generators\n" + "".join(snapshots),
        }
        (tmp_path / "network").mkdir(exist_ok=True)
        for name, text in (network | files).items():
            (tmp_path / "network" / f"{name}.csv").write_text(text)
        (tmp_path / "bids.csv").write_text(
            "consumer,bus,utility,carbon_cost,min_mw,max_mw\n"
            f"Load,{bus},100,0,,\nGreen,{bus},100,40,30,30\n"
        )
        (tmp_path / "hand.toml").write_text(_SCENARIO + settings)
        return tmp_path / "hand.toml"

    return write


@pytest.fixture
def stored(tmp_path):
    return tmp_path / "w.duckdb"
