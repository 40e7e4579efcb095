"""Tasks that plan, clear and publish a sweep."""

from prefect import get_run_logger
from prefect.futures import PrefectFutureList, as_completed

from carbonclear.files import write_text
from carbonclear.progress import announce
from carbonclear.reporting.sweep_page import SWEEP_PAGE, render_sweep_report
from carbonclear.sources.source import Source
from carbonclear.study.batch import ClearedBatch
from carbonclear.study.request import Run
from carbonclear.study.spool import Spool
from carbonclear.sweep import clearing
from carbonclear.sweep.clearing import SweepBatch
from carbonclear.sweep.plan import SweepPlan, plan_sweep
from carbonclear.sweep.publish import load_sweep
from carbonclear.sweep.request import SweepRequest
from carbonclear.sweep.summary import SweepSummary, summarise_sweep
from carbonclear.tasks.policy import pipeline_task
from carbonclear.warehouse.connection import WarehouseBusyError
from carbonclear.warehouse.draft import draft
from carbonclear.warehouse.runs import record_run
from carbonclear.warehouse.sweeps import StoredSweep


@pipeline_task
def plan_members(
    run: Run, request: SweepRequest, source: Source, stored: StoredSweep | None
) -> SweepPlan:
    with run.stage("stage", "Listing the members"):
        plan = plan_sweep(run, request, source, stored)
    get_run_logger().info(
        "%d members to publish, in %d tasks", len(plan.members), len(plan.batches)
    )
    return plan


@pipeline_task
def clear_members(batch: SweepBatch) -> ClearedBatch:
    """Needs neither the warehouse nor a shared disk, so it can run on any machine."""
    return clearing.clear_members(batch)


def keep_members(run: Run, plan: SweepPlan, futures: PrefectFutureList[ClearedBatch]) -> None:
    """Put each batch on disk as it finishes. One that fails does not cost the others."""
    spool = Spool(run.work_folder)
    done, total = 0, sum(len(job.clearings) for batch in plan.batches for job in batch.jobs)
    for future in as_completed(list(futures)):
        cleared = future.result(raise_on_failure=False)
        if isinstance(cleared, ClearedBatch):
            spool.keep(cleared)
            cleared.tables.clear()  # the future would hold every batch in memory until the end
            done += len(cleared.blocks)
            announce("Clearing and checking markets", done, total)
    for future in futures:
        if not future.state.is_completed():
            future.result()
    jobs = [job for batch in plan.batches for job in batch.jobs]
    run.record.intervals_solved = sum(len(job.inputs.series) for job in jobs)


@pipeline_task
def publish_sweep(run: Run, plan: SweepPlan) -> SweepSummary:
    """One task, because a retry has to start from a fresh draft."""
    try:
        with draft(run.request.warehouse) as warehouse:
            with run.stage("load", "Loading the results"):
                load_sweep(warehouse, run, plan)
            with run.stage("report", "Drawing the report"):
                summary = summarise_sweep(warehouse, run, plan)
                page = render_sweep_report(warehouse, summary.sweep)
            record_run(
                warehouse, run.record, "violations" if summary.failed_checks else "succeeded"
            )
    except WarehouseBusyError as error:
        raise WarehouseBusyError(
            f"{error}\nThe cleared members are kept: the next run only publishes them."
        ) from error
    Spool(run.work_folder).discard(set(plan.pending))
    write_text(run.reports_folder / SWEEP_PAGE, page)
    return summary
