"""What a run is asked to do, and its state while it does so."""

import os
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, field_validator, model_validator

from carbonclear.errors import InputError
from carbonclear.files import DEFAULT_WAREHOUSE, reports_folder, study_lock, study_work_folder
from carbonclear.progress import announce
from carbonclear.sources.scenario import Scenario, load_scenario, scenario_name
from carbonclear.warehouse.runs import RunRecord

_LONGEST_NAME = 200


class RunRequest(BaseModel):
    """A scenario to clear into a study. The other fields are the options of `carbonclear run`."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True)

    scenario: Scenario
    study: str
    warehouse: Path = DEFAULT_WAREHOUSE
    first_day: date | None = None
    last_day: date | None = None
    solver: Literal["ecos", "highs"] = "ecos"
    workers: int | None = None
    dask_address: str | None = None
    replace: bool = False

    @field_validator("warehouse")
    @classmethod
    def _absolute_file(cls, path: Path) -> Path:
        path = path.expanduser().absolute()
        if path.is_dir():
            raise InputError(f"The warehouse {path} is a folder. Name a file, such as a.duckdb.")
        return path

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
        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers is {self.workers}. Give 1 or more.")
        return self

    @property
    def worker_count(self) -> int:
        usable = (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        )
        return self.workers or usable or 1

    def covers(self, day: date) -> bool:
        return (self.first_day or date.min) <= day <= (self.last_day or date.max)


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


@dataclass(frozen=True)
class Run:
    """A request at work. It holds its study's lock."""

    request: RunRequest
    record: RunRecord

    @property
    def work_folder(self) -> Path:
        return study_work_folder(self.request.warehouse, self.request.study)

    @property
    def reports_folder(self) -> Path:
        return reports_folder(self.request.warehouse, self.request.study)

    @property
    def staged_inputs(self) -> Path:
        return self.work_folder / "inputs.duckdb"

    @contextmanager
    def stage(self, name: str, activity: str) -> Iterator[None]:
        """Announce a stage and add its time to the record."""
        announce(activity)
        started, seconds = time.perf_counter(), self.record.stage_seconds
        try:
            yield
        finally:
            seconds[name] = seconds.get(name, 0.0) + time.perf_counter() - started


@contextmanager
def start_run(request: RunRequest, run_id: str) -> Iterator[Run]:
    with study_lock(request.warehouse, request.study):
        run = Run(request, RunRecord(run_id, request.study, request.solver))
        run.work_folder.mkdir(parents=True, exist_ok=True)
        try:
            yield run
        finally:
            run.staged_inputs.unlink(missing_ok=True)
