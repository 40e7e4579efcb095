"""Arguments and options that several commands share."""

import os
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from carbonclear import solver_names

_DAY = ["%Y-%m-%d"]


def from_home(path: Path | None) -> Path | None:
    """A shell leaves ~ alone in quotes, in a variable and after an equals sign."""
    return path and Path(os.path.expanduser(path))  # noqa: PTH111 - Path.expanduser can raise


class Solver(StrEnum):
    ecos = "ecos"
    highs = "highs"
    clarabel = "clarabel"


DEFAULT_SOLVER = Solver(solver_names.DEFAULT_SOLVER)
ScenarioArgument = Annotated[
    str,
    Argument(help="A TOML file, or a built-in such as year, flexible-year or three-bus."),
]
StudyArgument = Annotated[str | None, Argument(help="Default: the study that ran last.")]
WarehouseOption = Annotated[
    Path,
    Option(
        envvar="CARBONCLEAR_WAREHOUSE", metavar="PATH", help="The DuckDB file.", callback=from_home
    ),
]
NameOption = Annotated[
    str | None, Option(metavar="STUDY", help="The name to store under. Default: the scenario's.")
]
BidsOption = Annotated[
    Path | None, Option(metavar="FILE", help="Bids in CSV or xlsx, in place of the scenario's.")
]
GridOption = Annotated[
    str | None,
    Option(metavar="PATH", help="An RTS-GMLC folder, a MATPOWER case or a PyPSA network."),
]
FromOption = Annotated[
    datetime | None, Option("--from", formats=_DAY, metavar="DATE", help="First day, YYYY-MM-DD.")
]
ToOption = Annotated[
    datetime | None, Option("--to", formats=_DAY, metavar="DATE", help="Last day, included.")
]
SolverOption = Annotated[Solver, Option(help="HiGHS is fastest, and takes over if another fails.")]
WorkersOption = Annotated[
    int | None, Option(metavar="N", help="Batches cleared at once. Default: one a core.")
]
DaskOption = Annotated[
    str | None, Option(metavar="ADDRESS", help="Clear on the Dask cluster with this scheduler.")
]
ReplaceOption = Annotated[
    bool, Option("--replace", help="Start anew. The old results stay until the new are whole.")
]
