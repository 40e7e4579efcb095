"""Tasks that write a draft, which then replaces the warehouse."""

from prefect import get_run_logger

from carbonclear.sources.source import Source
from carbonclear.study import publish as steps
from carbonclear.study.pending import confirm_if_up_to_date
from carbonclear.study.plan import Plan
from carbonclear.study.run import Run
from carbonclear.study.summary import Summary
from carbonclear.sweep.request import SweepRequest
from carbonclear.tasks.policy import pipeline_task


@pipeline_task
def register(run: Run, plan: Plan) -> None:
    plan.register(run)


@pipeline_task
def publish(run: Run, plan: Plan) -> Summary:
    """Load, prove, report and swap. One task, because a retry has to start from a fresh draft."""
    summary = steps.publish(run, plan)
    get_run_logger().info("Published %d intervals", run.record.intervals_loaded)
    return summary


@pipeline_task
def confirm_up_to_date(run: Run, source: Source) -> Summary | None:
    if isinstance(run.request, SweepRequest):
        return None  # only its plan can tell
    if summary := confirm_if_up_to_date(run, source):
        get_run_logger().info("Nothing is new or changed")
    return summary
