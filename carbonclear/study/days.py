"""The plan of a study: which days need clearing, in which batches, and how they are stored."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

from carbonclear.errors import InputError
from carbonclear.files import STUDY_PAGE
from carbonclear.inputs import Inputs
from carbonclear.market.system import Market
from carbonclear.reporting.study.page import render_study_report
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.source import Source
from carbonclear.study.batch import Batch, Job
from carbonclear.study.evidence import Evidence
from carbonclear.study.identity import describe_source, refuse_conflict
from carbonclear.study.markets import markets_frame, markets_of
from carbonclear.study.pending import pending_blocks, stored_study
from carbonclear.study.plan import Plan
from carbonclear.study.publish import store_days
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool, kept_frame
from carbonclear.study.summary import RunSummary, summarise
from carbonclear.warehouse.connection import Warehouse, WarehouseBusyError
from carbonclear.warehouse.draft import draft
from carbonclear.warehouse.inputs import write_grid
from carbonclear.warehouse.results import delete_days
from carbonclear.warehouse.runs import record_run
from carbonclear.warehouse.studies import Block, StudyRecord, delete_study, read_study, write_study
from carbonclear.warehouse.sweeps import read_sweep

AUDITED_INTERVALS = 12
# In place of single intervals where whole days clear: three days of hours, or one of shorter steps.
_AUDITED_WITHIN_DAYS = 72
# A whole day takes about this many times as long to clear as its intervals alone.
_COST_OF_LINKS = 10
# Long enough to hide what setting up a batch costs, short enough that a kill loses little.
_MOST_DAYS_A_BATCH = 62
_MOST_ROWS_A_BATCH = 1_000_000
# Less is cleared sooner than a second batch is set up.
_FEWEST_ROWS_A_BATCH = 50_000
JOB = "days"


@dataclass(frozen=True)
class StudyPlan(Plan):
    """`inputs` has the series of the pending days."""

    page = STUDY_PAGE
    source: StudyRecord
    inputs: Inputs
    markets: list[Market]
    is_new: bool
    evidence: Evidence = field(default=Evidence(), kw_only=True)

    def register(self, run: Run) -> None:
        """Show readers that the study is incomplete, before long work that may be interrupted."""
        is_long = len(self.batches) > run.request.worker_count or len(self.inputs.commitment)
        if (self.is_new and not self._is_brief) or (is_long and not run.request.replace):
            with suppress(WarehouseBusyError), draft(run.request.warehouse, 0) as warehouse:
                # With --replace, a study that a writer hid from planning must stay as it is.
                if not (run.request.replace and read_study(warehouse, run.request.study)):
                    self._continue_study(warehouse, run.request.study)
                    record_run(warehouse, run.record, "started")

    @property
    def _is_brief(self) -> bool:
        """Whether the days are cleared about as soon as a copy of the warehouse is written."""
        rows = len(self.inputs.series) * self.inputs.width * len(self.markets)
        return (
            _effort(self.inputs) * rows < _FEWEST_ROWS_A_BATCH and self.inputs.commitment.is_empty()
        )

    def load(self, warehouse: Warehouse, run: Run, cleared: dict[Path, list[Block]]) -> None:
        study = run.request.study
        if run.request.replace:
            delete_study(warehouse, study, keep_history=True)
        stored = self._continue_study(warehouse, study)
        if self.pending:
            self._store_pending(warehouse, run, stored, cleared)
        self.evidence.store(warehouse, study)

    def _store_pending(
        self, warehouse: Warehouse, run: Run, stored: list[Block], cleared: dict[Path, list[Block]]
    ) -> None:
        study, record = run.request.study, run.record
        days = {block.day for block in self.pending}
        delete_days(warehouse, study, [block for block in stored if block.day in days])
        store_days(warehouse, record, self.inputs, self.pending, list(cleared), [JOB])
        audits = kept_frame(cleared, "audits").drop("study", strict=False)
        warehouse.insert("meta.audits", audits, run_id=record.run_id, study=study)

    def summarise(self, warehouse: Warehouse, run: Run) -> RunSummary:
        return summarise(warehouse, run)

    def render(self, warehouse: Warehouse, run: Run) -> str:
        return render_study_report(warehouse, run.request.study)

    def _continue_study(self, warehouse: Warehouse, study: str) -> list[Block]:
        """Create the study or confirm that the plan fits it. Returns its stored blocks."""
        stored = read_study(warehouse, study)
        if stored is None:
            if read_sweep(warehouse, study):
                raise InputError(f"'{study}' names a sweep. Give the study another --name.")
            write_grid(warehouse, study, self.inputs, markets_frame(self.markets))
        else:
            refuse_conflict(study, stored, self.source)
        blocks = stored.blocks if stored else {}
        intervals = sum(block.intervals for block in (blocks | self.source.blocks).values())
        write_study(warehouse, study, self.source, intervals)
        return list(blocks.values())


def plan_study(run: Run, source: Source) -> StudyPlan:
    request, scenario = run.request, run.request.scenario
    inputs = build_inputs(source, scenario)
    record = describe_source(scenario, source.files, inputs)
    stored = stored_study(request)
    if stored and not request.replace:
        refuse_conflict(request.study, stored, record)
    pending = pending_blocks(request, None if request.replace else stored, record)
    left = Spool(run.work_folder).lacking(pending, current=record.blocks.values())

    inputs, markets = inputs.on_days([block.day for block in pending]), markets_of(scenario)
    audited, batches = audit_sample(inputs), []
    effort = _effort(inputs)
    for blocks in _cut(left, inputs.width * len(markets), effort, request.worker_count):
        job = Job(JOB, inputs.on_days([block.day for block in blocks]), markets, audited)
        batches.append(Batch(blocks, [job], request.solver, scenario.accounts.enabled))
    evidence = Evidence(source.observed, source.assumptions)
    return StudyPlan(pending, batches, record, inputs, markets, stored is None, evidence=evidence)


def audit_sample(inputs: Inputs) -> list[datetime]:
    starts = inputs.series["interval_start"]
    count = AUDITED_INTERVALS
    if inputs.clears_whole_days:
        starts = starts.filter(inputs.clock["day"].is_first_distinct())
        count = max(_AUDITED_WITHIN_DAYS * min(inputs.interval_minutes, 60) // 1440, 1)
    count = min(count, len(starts))
    return starts.gather(np.random.default_rng(0).choice(len(starts), count, False)).to_list()


def _effort(inputs: Inputs) -> int:
    return _COST_OF_LINKS if inputs.clears_whole_days else 1


def _cut(
    blocks: list[Block], rows_an_interval: int, effort: int, workers: int
) -> Iterator[list[Block]]:
    """Batches of equal length, the same number for each worker."""
    rows = rows_an_interval * sum(block.intervals for block in blocks)
    least = max(rows / _MOST_ROWS_A_BATCH, len(blocks) / _MOST_DAYS_A_BATCH)
    workers = min(workers, math.ceil(effort * rows / _FEWEST_ROWS_A_BATCH)) or 1
    count = min(math.ceil(least / workers) * workers, len(blocks))
    for number in range(count):
        yield blocks[len(blocks) * number // count : len(blocks) * (number + 1) // count]
