"""`carbonclear init`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from carbonclear.cli import options
from carbonclear.cli.terminal import say


def init(
    grid: Annotated[
        str, Argument(help="An RTS-GMLC folder, a MATPOWER case, a PyPSA network or germany-2018.")
    ] = "rts-gmlc",
    folder: Annotated[
        Path, Option(metavar="PATH", help="Where to write.", callback=options.from_home)
    ] = Path(),
    workbook: Annotated[bool, Option("--workbook", help="Write the bids as xlsx.")] = False,
) -> None:
    """Write a scenario and a bids file for your grid, ready to run. Overwrites nothing."""
    from carbonclear.study.starter import SCENARIO_FILE, write_starter

    bids = "bids.xlsx" if workbook else "bids.csv"
    to_do = write_starter(grid, folder, bids)
    say(f"Wrote {folder / SCENARIO_FILE} and {folder / bids}. Left for you:", "bold")
    for task in to_do:
        say(f"  - {task}")
    say(f"It runs as it is: carbonclear run {shlex.quote(str(folder / SCENARIO_FILE))}")
