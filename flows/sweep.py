"""A sweep: ingest and validate once, clear and check every member, publish, report."""

from prefect import flow
from prefect.runtime import flow_run

from carbonclear.errors import RunError
from carbonclear.flows.runners import TIME_LIMIT_SECONDS, task_runner_for
from carbonclear.study.run import start_run
from carbonclear.sweep.plan import is_validated, stored_sweep
from carbonclear.sweep.request import SweepRequest
from carbonclear.sweep.summary import SweepSummary
from carbonclear.tasks.artifacts import show_table, showing_failure
from carbonclear.tasks.clear import keep_as_cleared
from carbonclear.tasks.ingest import ingest, validate
from carbonclear.tasks.sweep import clear_members, plan_members, publish_sweep


class SweepViolationError(RunError):
    """The sweep is published, but some members break a property of the market."""

    def __init__(self, summary: SweepSummary) -> None:
        super().__init__(summary)
        self.summary = summary

    def __str__(self) -> str:
        failed = [f"{name} ({count:,})" for name, count in self.summary.failed_checks.items()]
        return f"Checks failed: {', '.join(failed)}. analytics.sweep_verdicts names the members."


def run_sweep(request: SweepRequest) -> SweepSummary:
    """Clear the members that the sweep lacks, on the workers that the request asks for.

    Raises:
        InputError: If the data or the request is wrong. Stored sweeps are unchanged.
        RunError: If the sweep could not finish, or a check found violations.
    """
    return _run_sweep.with_options(task_runner=task_runner_for(request))(request)


@flow(name="carbonclear-sweep", timeout_seconds=TIME_LIMIT_SECONDS, persist_result=False)
def _run_sweep(request: SweepRequest) -> SweepSummary:
    with showing_failure(), start_run(request, str(flow_run.id)) as run:
        stored = stored_sweep(request)
        source = ingest(run)
        if not is_validated(request, source, stored):
            validate(run, source)
        plan = plan_members(run, request, source, stored)
        del source  # as large as all the series, and no longer needed
        with run.stage("clear", activity := "Clearing and checking markets"):
            keep_as_cleared(run, clear_members.map(plan.batches), activity, plan.intervals_to_solve)
        summary = publish_sweep(run, plan)
        show_table(summary.headline(), "Change in emissions from the standard market")
        if summary.failed_checks:
            raise SweepViolationError(summary)
        return summary
