"""Decide which clearings a sweep still needs, and group them into tasks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.inputs import Inputs
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.study.identity import differences_in, refuse_differences
from carbonclear.study.run import Run
from carbonclear.study.spool import Spool
from carbonclear.sweep.clearing import Job, SweepBatch, rows_an_interval, spool_key
from carbonclear.sweep.members import Member, inputs_sha256, list_members, sha256_of
from carbonclear.sweep.request import SweepRequest
from carbonclear.warehouse.draft import open_up_to_date
from carbonclear.warehouse.studies import Block, read_study
from carbonclear.warehouse.sweeps import StoredSweep, SweepRecord, read_sweep

# Small members share a task until it has this many rows: each task sets up a database of its own.
_RESULT_ROWS_A_TASK = 1_000_000
# A member costs some time however small it is, and a kill should lose little.
_MOST_MEMBERS_A_TASK = 100


@dataclass(frozen=True)
class SweepPlan:
    """The work of one run of a sweep.

    Attributes:
        members: The members to publish, by their number.
        pending: The clearings that they need, whether an interrupted run made them or this will.
        batches: The clearings still to make.
    """

    record: SweepRecord
    files: dict[str, str]
    members: dict[int, Member]
    pending: list[Block]
    batches: list[SweepBatch]

    @property
    def intervals_to_solve(self) -> int:
        """Counted once for each market, because members share some."""
        jobs = [job for batch in self.batches for job in batch.jobs]
        return sum(len(job.clearings) * len(job.inputs.series) for job in jobs)


def stored_sweep(request: SweepRequest) -> StoredSweep | None:
    """What this request continues: nothing if it is new or replaces a sweep."""
    if not request.warehouse.exists():
        return None
    with open_up_to_date(request.warehouse) as warehouse:
        if read_study(warehouse, request.study):
            raise InputError(f"'{request.study}' names a study. Give the sweep another --name.")
        return None if request.replace else read_sweep(warehouse, request.study)


def is_validated(request: SweepRequest, source: Source, stored: StoredSweep | None) -> bool:
    """Whether these very files have passed the gate with these settings."""
    return (
        stored is not None
        and stored.record.files_sha256 == sha256_of(source.files)
        and stored.record.settings == request.scenario.model_dump_json()
    )


def plan_sweep(
    run: Run, request: SweepRequest, source: Source, stored: StoredSweep | None
) -> SweepPlan:
    base = _on_requested_days(build_inputs(source, request.scenario), request)
    days = base.series["interval_start"].dt.date()
    record = SweepRecord(
        settings=request.scenario.model_dump_json(),
        swept_keys=sorted(request.vary),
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
    needed = {id_ for member in new for id_ in member.clearings.values()} - published
    pending = [spool_key(id_, base) for id_ in sorted(needed)]
    spool = Spool(run.work_folder)
    spool.discard_outdated(set(pending))
    spooled = {block.sha256 for blocks in spool.batches(pending).values() for block in blocks}
    jobs = list(_jobs(new, needed - spooled))
    members = dict(enumerate(new, len(known) + 1))
    return SweepPlan(record, source.files, members, pending, list(_group(jobs, request)))


def _on_requested_days(inputs: Inputs, request: SweepRequest) -> Inputs:
    days = inputs.series["interval_start"].dt.date()
    wanted = pl.Series(request.days_among(days.unique().sort().to_list()))
    return replace(inputs, series=inputs.series.filter(days.is_in(wanted.implode())))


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


def _jobs(members: list[Member], missing: set[str]) -> Iterator[Job]:
    """Give each missing clearing to the first member that has it."""
    for member in members:
        own = {market: id_ for market, id_ in member.clearings.items() if id_ in missing}
        missing.difference_update(own.values())
        if own:
            yield Job(member.inputs, own)


def _group(jobs: list[Job], request: SweepRequest) -> Iterator[SweepBatch]:
    if not jobs:
        return
    rows = rows_an_interval(jobs[:1]) * len(jobs[0].inputs.series)
    for_all_workers = math.ceil(len(jobs) / request.worker_count)
    size = max(min(_RESULT_ROWS_A_TASK // rows, _MOST_MEMBERS_A_TASK, for_all_workers), 1)
    # Accounts are part of the detail, so without it nothing of them would be kept.
    with_accounts = request.detail and request.scenario.accounts.enabled
    for first in range(0, len(jobs), size):
        yield SweepBatch(jobs[first : first + size], request.solver, request.detail, with_accounts)
