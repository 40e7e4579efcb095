"""The flows behind the deployments in `prefect.yaml`. Their parameters make Prefect's run form."""

import os
from datetime import date
from pathlib import Path
from typing import Annotated

from prefect import flow
from pydantic import Field

from carbonclear.errors import InputError
from carbonclear.files import DEFAULT_WAREHOUSE
from carbonclear.flows.study import run_study, validate_study
from carbonclear.solver_names import DEFAULT_SOLVER, SolverName
from carbonclear.sources.scenario import built_in_names
from carbonclear.study.request import RunRequest, request_for

# A run that is stopped keeps its cleared days, so the next one carries on from there.
TIME_LIMIT_SECONDS = 12 * 3600

Scenario = Annotated[str, Field(description="A built-in scenario, or the path of a TOML file.")]
Study = Annotated[str | None, Field(description="The study's name. Default: the scenario's.")]
Warehouse = Annotated[
    str | None,
    Field(description=f"The DuckDB file. Default: CARBONCLEAR_WAREHOUSE, or {DEFAULT_WAREHOUSE}."),
]
Folder = Annotated[str | None, Field(description="The absolute folder where relative paths start.")]
Solver = Annotated[SolverName, Field(description="HiGHS is faster.")]
Dask = Annotated[str | None, Field(description="A Dask scheduler to clear on, as tcp://HOST:PORT.")]


@flow(name="carbonclear-daily", timeout_seconds=TIME_LIMIT_SECONDS)
def daily(
    scenario: Scenario = "year",
    name: Study = None,
    solver: Solver = DEFAULT_SOLVER,
    dask: Dask = None,
    warehouse: Warehouse = None,
    folder: Folder = None,
) -> None:
    run_study(_request(scenario, warehouse, folder, name=name, solver=solver, dask_address=dask))


@flow(name="carbonclear-backfill", timeout_seconds=TIME_LIMIT_SECONDS)
def backfill(
    first_day: Annotated[date, Field(description="The first day to clear.")],
    last_day: Annotated[date, Field(description="The last day to clear.")],
    scenario: Scenario = "year",
    name: Study = None,
    solver: Solver = DEFAULT_SOLVER,
    dask: Dask = None,
    warehouse: Warehouse = None,
    folder: Folder = None,
) -> None:
    options = {"first_day": first_day, "last_day": last_day, "solver": solver, "dask_address": dask}
    run_study(_request(scenario, warehouse, folder, name=name, **options))


@flow(name="carbonclear-data-quality", timeout_seconds=TIME_LIMIT_SECONDS)
def data_quality(
    scenario: Scenario = "year",
    name: Study = None,
    warehouse: Warehouse = None,
    folder: Folder = None,
) -> None:
    validate_study(_request(scenario, warehouse, folder, name=name))


@flow(name="carbonclear-full-study", timeout_seconds=TIME_LIMIT_SECONDS)
def full_study(
    scenario: Scenario = "year",
    name: Study = None,
    replace: Annotated[
        bool, Field(description="Start anew, in place of the stored study.")
    ] = False,
    solver: Solver = DEFAULT_SOLVER,
    dask: Dask = None,
    warehouse: Warehouse = None,
    folder: Folder = None,
) -> None:
    options = {"replace": replace, "solver": solver, "dask_address": dask}
    run_study(_request(scenario, warehouse, folder, name=name, **options))


def _request(
    scenario: str, warehouse: str | None, folder: str | None, name: str | None, **options: object
) -> RunRequest:
    warehouse = warehouse or os.environ.get("CARBONCLEAR_WAREHOUSE") or str(DEFAULT_WAREHOUSE)
    return request_for(
        scenario if scenario in built_in_names() else _anchored(scenario, folder),
        name=name or None,
        bids=None,
        grid=None,
        warehouse=_anchored(warehouse, folder),
        **options,
    )


def _anchored(path: str, folder: str | None) -> Path:
    anchored = Path(folder or "") / Path(path).expanduser()
    if not anchored.is_absolute():
        raise InputError(
            f"The path '{path}' is relative, and a worker's own folder is deleted after each run. "
            "Give an absolute path, or an absolute 'folder'."
        )
    return anchored
