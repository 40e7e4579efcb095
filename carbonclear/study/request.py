"""What a run is asked to do."""

import os
import re
import unicodedata
from datetime import date
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, field_validator, model_validator

from carbonclear.errors import InputError
from carbonclear.files import DEFAULT_WAREHOUSE
from carbonclear.platforms import signs_that_duckdb_misreads
from carbonclear.solver_names import DEFAULT_SOLVER, SolverName, require_solver
from carbonclear.sources.scenario import Scenario, load_scenario, scenario_name
from carbonclear.warehouse.connection import memory_limit

_LONGEST_NAME = 200
_DASK_ADDRESS = r"((tcp|tls|wss?|ucx|inproc)://)?[\w.\[\]:%-]+(/[\w/]*)?"


class RunRequest(BaseModel):
    """A scenario to clear into a study. The other fields are the options of `carbonclear run`."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True)

    scenario: Scenario
    study: str
    warehouse: Path = DEFAULT_WAREHOUSE
    first_day: date | None = None
    last_day: date | None = None
    solver: SolverName = DEFAULT_SOLVER
    workers: int | None = None
    dask_address: str | None = None
    replace: bool = False

    @field_validator("warehouse")
    @classmethod
    def _absolute_file(cls, path: Path) -> Path:
        path = path.expanduser().absolute()
        if path.is_dir():
            raise InputError(f"The warehouse {path} is a folder. Name a file, such as a.duckdb.")
        for sign in signs_that_duckdb_misreads(path):
            raise InputError(f"DuckDB cannot use a path with '{sign}', as {path} has. Rename it.")
        return path

    @field_validator("solver")
    @classmethod
    def _installed(cls, solver: SolverName) -> SolverName:
        require_solver(solver)
        return solver

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        unprintable = any(unicodedata.category(letter) in ("Cc", "Cs") for letter in self.study)
        if unprintable or not self.study.strip() or len(self.study) > _LONGEST_NAME:
            raise InputError(
                f"{self.study!r} cannot name a study. "
                f"Use 1 to {_LONGEST_NAME} printable characters."
            )
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise InputError(f"--from {self.first_day} is after --to {self.last_day}. Swap them.")
        if self.solver == "highs" and self.scenario.grid.power_flow == "ac":
            raise InputError(
                'HiGHS cannot solve the cones of power_flow = "ac". Leave out --solver, or use '
                'power_flow = "losses".'
            )
        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers is {self.workers}. Give 1 or more.")
        if self.dask_address is not None and not re.fullmatch(_DASK_ADDRESS, self.dask_address):
            raise InputError(
                f"--dask '{self.dask_address}' is not a scheduler's address. Give it as "
                "tcp://HOST:PORT or tls://HOST:PORT, which 'dask scheduler' prints as it starts."
            )
        memory_limit()  # a bad value must not wait for the first batch
        return self

    @property
    def worker_count(self) -> int:
        usable = (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        )
        return self.workers or usable or 1

    def days_among(self, days: list[date]) -> list[date]:
        """Those of the source's days, given in order, that lie in the requested range."""
        first, last = self.first_day or date.min, self.last_day or date.max
        if wanted := [day for day in days if first <= day <= last]:
            return wanted
        raise InputError(
            f"--from and --to leave no day: the source runs from {days[0]} to {days[-1]}. "
            "Choose days within that."
        )


def request_for(
    scenario: str | Path,
    *,
    name: str | None = None,
    bids: str | Path | None = None,
    grid: str | Path | None = None,
    **options: object,
) -> RunRequest:
    """The request for a built-in scenario or a TOML file. `options` are fields of RunRequest."""
    overrides = {"bids.file": bids, "grid.source": grid}
    loaded = load_scenario(scenario).with_values({k: v for k, v in overrides.items() if v})
    study = scenario_name(scenario) if name is None else name
    return RunRequest.model_validate({"scenario": loaded, "study": study, **options})
