"""A request at work: its lock, its folders and its record."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from carbonclear.files import reports_folder, study_lock, study_work_folder
from carbonclear.progress import announce
from carbonclear.study.request import RunRequest
from carbonclear.warehouse.runs import RunRecord


@dataclass(frozen=True)
class Run:
    request: RunRequest
    record: RunRecord

    @property
    def work_folder(self) -> Path:
        return study_work_folder(self.request.warehouse, self.request.study)

    @property
    def reports_folder(self) -> Path:
        return reports_folder(self.request.warehouse, self.request.study)

    @property
    def feeds_folder(self) -> Path:
        """Keeps the rows of the feeds' files, so that the next run reads only what is new."""
        return self.work_folder / "feeds"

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
        yield run
