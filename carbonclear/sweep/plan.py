"""The plan of a sweep: which clearings it still needs, and in which batches."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from carbonclear.errors import InputError
from carbonclear.files import SWEEP_PAGE
from carbonclear.reporting.sweep.page import render_sweep_report
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.study.batch import RESULT_ROWS_AT_ONCE, Batch, Job
from carbonclear.study.identity import differences_in, refuse_differences
from carbonclear.study.plan import Plan
from carbonclear.study.roller import effort_of
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool
from carbonclear.study.states import free_start
from carbonclear.sweep.members import Member, inputs_sha256, list_members, sha256_of
from carbonclear.sweep.publish import load_sweep
from carbonclear.sweep.request import SweepRequest
from carbonclear.sweep.summary import SweepSummary, summarise_sweep
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.draft import open_up_to_date
from carbonclear.warehouse.studies import Block, read_study
from carbonclear.warehouse.sweeps import StoredSweep, SweepRecord, read_sweep

# A clearing costs some time however small it is, and a kill should lose little.
_MOST_JOBS_A_BATCH = 100


@dataclass(frozen=True)
class SweepPlan(Plan):
    """Each block is one clearing over all the sweep's intervals. `members` are those to publish."""

    page = SWEEP_PAGE
    record: SweepRecord
    files: dict[str, str]
    members: dict[int, Member]

    def load(self, warehouse: Warehouse, run: Run, cleared: dict[Path, list[Block]]) -> None:
        load_sweep(warehouse, run, self.record, self.files, self.members, cleared)

    def summarise(self, warehouse: Warehouse, run: Run) -> SweepSummary:
        made = sum(len(batch.jobs) for batch in self.batches)
        return summarise_sweep(warehouse, run, made, len(self.pending) - made)

    def render(self, warehouse: Warehouse, run: Run) -> str:
        return render_sweep_report(warehouse, run.request.study)


def _stored_sweep(request: SweepRequest) -> StoredSweep | None:
    """What this request continues: nothing if it is new or replaces a sweep."""
    if not request.warehouse.exists():
        return None
    with open_up_to_date(request.warehouse) as warehouse:
        if read_study(warehouse, request.study):
            raise InputError(f"'{request.study}' names a study. Give the sweep another --name.")
        return None if request.replace else read_sweep(warehouse, request.study)


def plan_sweep(run: Run, request: SweepRequest, source: Source) -> SweepPlan:
    stored, whole = _stored_sweep(request), build_inputs(source, request.scenario)
    days = request.days_among(whole.days)
    base = whole.on_days(days)
    record = SweepRecord(
        settings=request.scenario.model_dump_json(),
        swept_keys=sorted(request.axes),
        first_day=days[0],
        last_day=days[-1],
        keeps_detail=request.detail,
        files_sha256=sha256_of(source.files),
        inputs_sha256=inputs_sha256(base),
    )
    if stored:
        _refuse_conflict(request, stored.record, record)
    known = stored.members if stored else set()
    new = [m for m in list_members(request, source, base) if (m.seed, m.point) not in known]

    # The warehouse has no detail by clearing, so a new member's study needs all its markets.
    published = stored.clearings if stored and not request.detail else set()
    jobs: dict[str, Job] = {}
    effort = effort_of(request.scenario)
    after = whole.on_days([day for day in whole.days if day > days[-1]][:1]).series
    unknown = free_start() if days[0] > whole.days[0] else {}
    for member in new:
        for market, id_ in member.clearings.items():
            if id_ not in published:
                # A study with windows ends at its last day.
                ahead = after if member.inputs.table("windows").is_empty() else None
                job = Job(id_, member.inputs, [market], (), effort, ahead, {market.name: unknown})
                jobs.setdefault(id_, job)
    pending = [Block(days[0], len(base.series), id_) for id_ in jobs]
    left = Spool(run.work_folder).lacking(pending, current=pending)
    members = dict(enumerate(new, len(known) + 1))
    return SweepPlan(pending, list(_group(left, jobs, request)), record, source.files, members)


def _refuse_conflict(request: SweepRequest, stored: SweepRecord, now: SweepRecord) -> None:
    """Raise unless the request only adds draws or values to the stored sweep."""
    before, after = (
        {
            **Scenario.model_validate_json(record.settings).settings(),
            "--vary": record.swept_keys,
            "--from": str(record.first_day),
            "--to": str(record.last_day),
            "--detail": record.keeps_detail,
        }
        for record in (stored, now)
    )
    differences = differences_in(before, after)
    if not differences and stored.inputs_sha256 != now.inputs_sha256:
        differences = ["the grid, the series or the bids file has changed"]
    refuse_differences(f"sweep '{request.study}'", differences)


def _group(blocks: list[Block], jobs: dict[str, Job], request: SweepRequest) -> Iterator[Batch]:
    for own, own_jobs in share_out({b: jobs[b.sha256] for b in blocks}, request.worker_count):
        everyone = own_jobs[0].inputs.consumers["consumer_id"].to_list()
        yield Batch(
            own,
            own_jobs,
            request.solver,
            # Accounts are part of the detail, so without it nothing of them would be kept.
            with_accounts=request.detail and request.scenario.accounts.enabled,
            keeps_rows=request.detail,
            keeps_totals=True,
            # A screen stores no record of whom it tests, other than whose tonnes it keeps.
            tonnes_of=request.named_consumers if request.cases else everyone,
        )


def share_out(jobs: dict[Block, Job], workers: int) -> Iterator[tuple[list[Block], list[Job]]]:
    """The blocks and jobs of each batch. Each job clears one market, and has a hash for a name.

    Small clearings share a batch, because each batch sets up a database of its own.
    """
    if not (blocks := list(jobs)):
        return
    rows = jobs[blocks[0]].rows_an_interval * blocks[0].intervals
    for_all_workers = math.ceil(len(blocks) / workers)
    size = max(min(RESULT_ROWS_AT_ONCE // rows, _MOST_JOBS_A_BATCH, for_all_workers), 1)
    size = 1 if any(job.inputs.links_days for job in jobs.values()) else size
    for first in range(0, len(blocks), size):
        own = blocks[first : first + size]
        yield own, _audited([jobs[block] for block in own])


def _audited(jobs: list[Job]) -> list[Job]:
    """One interval of each market. A name is a hash, so a rerun audits the same one."""
    starts = jobs[0].inputs.series["interval_start"]
    chosen = {job.markets[0].name: job.name for job in reversed(jobs)}.values()
    return [
        replace(job, audited=[starts[int(job.name, 16) % len(starts)]])
        if job.name in chosen
        else job
        for job in jobs
    ]
