"""Tasks that plan, clear and publish a sweep."""

from prefect import get_run_logger

from carbonclear.files import write_text
from carbonclear.reporting.sweep.page import SWEEP_PAGE, render_sweep_report
from carbonclear.sources.source import Source
from carbonclear.study.batch import ClearedBatch
from carbonclear.study.publish import publishing
from carbonclear.study.run import Run
from carbonclear.sweep import clearing
from carbonclear.sweep.clearing import SweepBatch
from carbonclear.sweep.plan import SweepPlan, plan_sweep
from carbonclear.sweep.publish import load_sweep
from carbonclear.sweep.request import SweepRequest
from carbonclear.sweep.summary import SweepSummary, summarise_sweep
from carbonclear.tasks.policy import pipeline_task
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


@pipeline_task
def publish_sweep(run: Run, plan: SweepPlan) -> SweepSummary:
    """One task, because a retry has to start from a fresh draft."""
    with publishing(run, plan.pending) as warehouse:
        with run.stage("load", "Loading the results"):
            load_sweep(warehouse, run, plan)
        with run.stage("report", "Drawing the report"):
            summary = summarise_sweep(warehouse, run, plan)
            page = render_sweep_report(warehouse, summary.sweep)
        record_run(warehouse, run.record, "violations" if summary.failed_checks else "succeeded")
    write_text(run.reports_folder / SWEEP_PAGE, page)
    return summary
