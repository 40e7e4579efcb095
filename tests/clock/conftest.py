"""One bus, worked by hand, on any clock.

It has 10 MW of wind (free), 100 MW of coal (20 $/MWh, 1 t/MWh) and 100 MW of gas (30 $/MWh,
0.5 t/MWh). Green takes 30 MW and bids 40 $/t, so with its bid it gets the wind and 20 MW of gas.
Load bids nothing and follows a series.

    Load    standard: t/h   price   Green's t/h     carbon-aware: t/h   Green's t/h
    70                 90      20         27                       80        10
    90                105      30         26.25                   100        10
"""

from dataclasses import replace
from datetime import timedelta

import polars as pl
import pytest

from carbonclear.sources.building.inputs import build_inputs

_FILES = {
    "bus.csv": "Bus ID,MW Load,Area\n1,100,1\n",
    "branch.csv": "UID,From Bus,To Bus,X,Cont Rating\n",
    "gen.csv": "GEN UID,Bus ID,Fuel,PMax MW,Cost $/MWh\n"
    "W,1,Wind,10,0\nC,1,Coal,100,20\nG,1,NG,100,30\n",
    "timeseries_pointers.csv": "Simulation,Category,Object,Parameter,Data File\n"
    "DAY_AHEAD,Area,1,MW Load,load.csv\n",
    "bids.csv": "consumer,bus,utility,carbon_cost,max_mw\nLoad,1,100,0,\nGreen,1,100,40,30\n",
}
_SCENARIO = (
    'grid.source = "."\nbids.file = "bids.csv"\nemission_factors = { Coal = 1.0, NG = 0.5 }\n'
)
_BUILDERS = ("study.days", "study.pending", "study.rolling", "sweep.members", "sweep.plan")


@pytest.fixture
def grid(tmp_path, monkeypatch):
    """`grid(first, loads, clock)` writes hourly loads, and returns the scenario's path.

    `clock` gives each of the clock's series by hour. An hour whose value is None is left out.
    """

    def write(first, loads, clock, settings="demand.flexibility = [1, 1]"):
        starts = [first + timedelta(hours=hour) for hour in range(len(loads))]
        rows = [
            f"{at.year},{at.month},{at.day},{at.hour + 1},{load}\n"
            for at, load in zip(starts, loads, strict=True)
        ]
        load_file = {"load.csv": "Year,Month,Day,Period,1\n" + "".join(rows)}
        for name, text in (_FILES | load_file | {"hand.toml": _SCENARIO + settings}).items():
            (tmp_path / name).write_text(text)

        def with_clock(*arguments):
            inputs = build_inputs(*arguments)
            columns = [pl.Series(name, values, pl.Float64) for name, values in clock.items()]
            return replace(inputs, series=inputs.series.with_columns(columns).drop_nulls())

        for module in _BUILDERS:
            monkeypatch.setattr(f"carbonclear.{module}.build_inputs", with_clock)
        return tmp_path / "hand.toml"

    return write


@pytest.fixture
def stored(tmp_path):
    return tmp_path / "w.duckdb"
