"""The pipeline: ingest, validate, clear, load, check, report."""

from prefect import flow
from prefect.runtime import flow_run

from carbonclear.findings import Finding
from carbonclear.flows.runners import TIME_LIMIT_SECONDS, task_runner_for
from carbonclear.study.request import RunRequest
from carbonclear.study.run import Run, start_run
from carbonclear.study.summary import RunSummary, ViolationError
from carbonclear.tasks.artifacts import show_table, showing_failure
from carbonclear.tasks.clear import audit, clear_batch, keep_as_cleared
from carbonclear.tasks.ingest import ingest, record_validation, stage, validate
from carbonclear.tasks.publish import confirm_up_to_date, publish


def run_study(request: RunRequest) -> RunSummary:
    """Clear whatever the study lacks, on the workers that the request asks for.

    Raises:
        InputError: If the data or the request is wrong. Stored studies are unchanged.
        RunError: If the run could not finish, or a check found violations.
    """
    return _run_study.with_options(task_runner=task_runner_for(request))(request)


@flow(name="carbonclear-study", timeout_seconds=TIME_LIMIT_SECONDS, persist_result=False)
def _run_study(request: RunRequest) -> RunSummary:
    with showing_failure(), start_run(request, str(flow_run.id)) as run:
        summary = _bring_up_to_date(run)
        show_table(summary.headline(), "Averages per hour in each market")
        if summary.violations:
            raise ViolationError(summary)
        return summary


def _bring_up_to_date(run: Run) -> RunSummary:
    source = ingest(run)
    if summary := confirm_up_to_date(run, source):
        return summary
    validate(run, source)
    plan = stage(run, source)
    del source  # as large as the series, and no longer needed
    with run.stage("clear", "Clearing"):
        opinions = audit.submit(plan.sample)
        keep_as_cleared(run, clear_batch.map(plan.batches), "Clearing", plan.intervals_to_solve)
        opinions.wait()
    return publish(run, plan, opinions.result())


@flow(name="carbonclear-validation", timeout_seconds=TIME_LIMIT_SECONDS, persist_result=False)
def validate_study(request: RunRequest) -> list[Finding]:
    """The quality gate alone. Raises InputError if a finding is an error."""
    with showing_failure(), start_run(request, str(flow_run.id)) as run:
        run.record.solver = None
        validate(run, ingest(run))
        record_validation(run)
        findings = run.record.findings
        passed = sum(finding.passed for finding in findings)
        show_table(
            [{"Passed": str(passed), "Warnings": str(len(findings) - passed)}], "Expectations"
        )
        return findings
