"""A small grid in RTS-GMLC format for tests that need a whole study."""

import math
from datetime import date, timedelta
from pathlib import Path

# Coal costs 20 $/MWh and gas 28, so a carbon cost above 22.5 $/t prefers gas.
# Line L4 is the wind farm's only way out, and congests whenever the wind is above 60 MW.
_FILES = {
    "bus.csv": """\
Bus ID,Bus Name,MW Load,Area,lat,lng
1,Pit,0,1,35.0,-115.0
2,Town,60,1,35.4,-114.4
3,Port,90,1,34.7,-114.1
4,Mill,50,1,34.4,-114.8
5,Ridge,0,1,35.9,-114.0
""",
    "branch.csv": """\
UID,From Bus,To Bus,X,Cont Rating,Tr Ratio
L1,1,2,0.05,200,0
L2,2,3,0.08,200,0
L3,3,4,0.05,200,0
L4,5,2,0.04,60,0
L5,1,4,0.06,200,0
""",
    "gen.csv": """\
GEN UID,Bus ID,Fuel,PMax MW,PMin MW,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,HR_avg_0,HR_incr_1
1_COAL,1,Coal,150,30,2,0.2,1,12000,9500
3_GAS,3,NG,140,14,4,0.1,1,7900,6900
5_WIND,5,Wind,100,0,0,,,,
""",
    "timeseries_pointers.csv": """\
Simulation,Category,Object,Parameter,Data File
DAY_AHEAD,Area,1,MW Load,load.csv
DAY_AHEAD,Generator,5_WIND,PMax MW,wind.csv
""",
    "bids.csv": """\
bus,utility,carbon_cost
2,70,0
3,65,45
4,45,30
""",
    "scenario.toml": """\
[grid]
source = "."

[bids]
file = "bids.csv"
""",
}


def write_small_grid(folder: Path, days: int = 2, start: date = date(2021, 3, 1)) -> Path:
    """Write five buses with hourly series, and return the path of their scenario.

    A day's values depend only on its date, so writing again with more days appends them.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in _FILES.items():
        (folder / name).write_text(text)
    load, wind = ["Year,Month,Day,Period,1"], ["Year,Month,Day,Period,5_WIND"]
    for day in (start + timedelta(days=offset) for offset in range(days)):
        for hour in range(24):
            when = f"{day.year},{day.month},{day.day},{hour + 1}"
            load_mw = 170 - 40 * math.cos(hour * math.pi / 12) + 3 * (day.toordinal() % 7)
            wind_mw = 50 + 45 * math.sin((day.toordinal() * 24 + hour) / 3)
            load.append(f"{when},{load_mw:.2f}")
            wind.append(f"{when},{wind_mw:.2f}")
    (folder / "load.csv").write_text("\n".join(load) + "\n")
    (folder / "wind.csv").write_text("\n".join(wind) + "\n")
    return folder / "scenario.toml"
