"""The hour of docs/reserves.md, with other products."""

import shutil
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "reserves"
HEADER = "product,direction,minutes,requirement_mw,units,areas,shortage_cost\n"


def write_hour(folder, products=None, more=""):
    """Returns the scenario. `more` continues its section [reserves]."""
    shutil.copytree(EXAMPLE, folder, dirs_exist_ok=True)
    if products is not None:
        (folder / "reserves.csv").write_text(HEADER + products)
    scenario = folder / "reserves.toml"
    scenario.write_text(scenario.read_text() + more)
    return scenario
