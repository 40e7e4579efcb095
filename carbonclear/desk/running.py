"""Run commands from Python."""

import dataclasses
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from carbonclear.desk.reading import Study, warehouse_path
from carbonclear.desk.worker import run_command
from carbonclear.errors import InputError
from carbonclear.solver_names import DEFAULT_SOLVER, SolverName, require_solver
from carbonclear.temporary import temporary_folder


def run(
    scenario: str | Path = "year",
    *,
    name: str | None = None,
    bids: Any = None,
    grid: str | Path | None = None,
    first_day: date | str | None = None,
    last_day: date | str | None = None,
    solver: SolverName = DEFAULT_SOLVER,
    workers: int | None = None,
    dask: str | None = None,
    replace: bool = False,
    warehouse: str | Path | None = None,
    quiet: bool = False,
) -> Study:
    """Do what `carbonclear run` does. `bids` is a path, or a Polars or pandas frame.

    With `quiet`, only warnings are printed. Later calls are quicker than the first, because they
    find the libraries imported and Prefect started.

    Raises:
        InputError: If the data or an option is wrong. Stored studies are unchanged.
        RunError: If the run could not finish, or a check found violations.
    """
    study = Study(warehouse_path(warehouse), Path(scenario).stem if name is None else name)
    require_solver(solver)
    with temporary_folder("spill") as folder:
        options = {
            "name": name,
            "bids": bids if isinstance(bids, str | Path | None) else _written(bids, folder),
            "grid": grid,
            "from": _day(first_day),
            "to": _day(last_day),
            "solver": solver,
            "workers": workers,
            "dask": dask,
            "warehouse": study.warehouse,
        }
        arguments = ["run", *_flags(options), *["--replace"] * replace, "--", str(scenario)]
        return dataclasses.replace(study, warnings=run_command(arguments, quiet))


def explain(
    study: Study | str,
    *,
    days: int | None = None,
    all_days: bool = False,
    solver: SolverName | None = None,
    workers: int | None = None,
    dask: str | None = None,
    replace: bool = False,
    warehouse: str | Path | None = None,
    quiet: bool = False,
) -> Study:
    """Do what `carbonclear explain` does. `study` is a name, or what `run` returned.

    Raises:
        InputError: If an option is wrong, or the study has no saving to explain.
        RunError: If the work could not finish, or a check found violations.
    """
    if not isinstance(study, Study):
        study = Study(warehouse_path(warehouse), study)
    elif warehouse is not None:
        raise InputError("A Study knows its warehouse. Leave out warehouse, or give a name.")
    if solver is not None:
        require_solver(solver)
    options = {
        "days": days,
        "solver": solver,
        "workers": workers,
        "dask": dask,
        "warehouse": study.warehouse,
    }
    switches = [*["--all-days"] * all_days, *["--replace"] * replace]
    arguments = ["explain", *_flags(options), *switches, "--", study.name]
    return dataclasses.replace(study, warnings=run_command(arguments, quiet))


def _flags(options: Mapping[str, object]) -> list[str]:
    return [f"--{flag}={value}" for flag, value in options.items() if value is not None]


def _day(day: date | str | None) -> str | None:
    try:
        return None if day is None else date.fromisoformat(str(day)[:10]).isoformat()
    except ValueError:
        raise InputError(f"{day!r} is not a day. Write it as 2020-01-31.") from None


def _written(bids: Any, folder: Path) -> Path:
    path = folder / "bids.csv"
    if hasattr(bids, "write_csv"):
        bids.write_csv(path)
    elif hasattr(bids, "to_csv"):
        bids.to_csv(path, index=any(bids.index.names))  # a named index is a column
    else:
        raise InputError(
            f"bids is a {type(bids).__name__}. Give a path, or a Polars or pandas frame."
        )
    return path
