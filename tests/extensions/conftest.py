import shutil

import pytest

from tests.grids import write_small_grid

EVERYTHING = """
[demand]
daily_energy = [0.95, 1]

[storage]
file = "stores.csv"

[generators]
ramping = true
ramp_scale = 0.25

[contracts]
file = "contracts.csv"

[delivery]
regions = "regions.csv"

[markets]
carbon_tax = 30
"""
FILES = {
    "stores.csv": "name,bus,power_mw,energy_mwh,round_trip_efficiency,cost\n"
    "Ridge store,5,20,60,81%,0\nPort store,3,15,30,0.9,0.5\n",
    "contracts.csv": "consumer,generator,share,strike_price\n"
    "2,5_WIND,0.8,25\n4,1_COAL,0.2,\n3,5_WIND,0.1,\n",
    "regions.csv": "bus,region\n1,West\n2,North\n3,East\n4,West\n5,North\n",
}


def write_everything(folder, days=2):
    """The small grid with every extension. The third contract is not deliverable."""
    scenario = write_small_grid(folder, days)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    lines = (folder / "gen.csv").read_text().splitlines()
    rates = ("Ramp Rate MW/Min", 0.2, 1, 0)
    (folder / "gen.csv").write_text("".join(map("{},{}\n".format, lines, rates)))
    branches = (folder / "branch.csv").read_text()
    (folder / "branch.csv").write_text(branches.replace("0.08,200", "0.08,45"))
    scenario.write_text(scenario.read_text() + EVERYTHING)
    return scenario


@pytest.fixture
def everything(tmp_path):
    return write_everything(tmp_path / "grid")


@pytest.fixture(scope="session")
def full_warehouse(run, shared):
    """The study 'full', with accounts. Only to be read."""

    def build(folder):
        scenario = write_everything(folder / "grid")
        scenario.write_text(scenario.read_text() + "[accounts]\nenabled = true\n")
        run(scenario, folder / "carbonclear.duckdb", name="full")

    return shared("full", build) / "carbonclear.duckdb"


@pytest.fixture
def full_copy(full_warehouse, tmp_path):
    return shutil.copy(full_warehouse, tmp_path / "copy.duckdb")
