"""The pipeline of studies and sweeps: ingest, validate, plan, clear and check, load, report."""

from typing import TYPE_CHECKING, Any, cast

from prefect import flow

from carbonclear.currency import DEFAULT_CURRENCY
from carbonclear.findings import Finding
from carbonclear.flows.runners import running, task_runner_for
from carbonclear.study.plan import Plan
from carbonclear.study.request import RunRequest
from carbonclear.study.run import Run
from carbonclear.study.summary import RunSummary, Summary, raise_if_failed
from carbonclear.sweep.request import SweepRequest
from carbonclear.tasks.artifacts import show_findings, show_table
from carbonclear.tasks.clear import clear_batch, keep_as_cleared
from carbonclear.tasks.ingest import ingest, make_plan, record_validation, validate
from carbonclear.tasks.publish import confirm_up_to_date, publish, register

if TYPE_CHECKING:
    _Request = RunRequest
else:
    # Prefect would describe every key of a scenario, at each run, for a form that nobody sees.
    _Request = Any


def run_study(request: RunRequest) -> RunSummary:
    """Clear whatever the study lacks, on the workers that the request asks for.

    Raises:
        InputError: If the data or the request is wrong. Stored studies are unchanged.
        RunError: If the run could not finish, or a check found violations.
    """
    return cast(RunSummary, pipeline.with_options(task_runner=task_runner_for(request))(request))


@flow(name="carbonclear-study", persist_result=False, validate_parameters=False)
def pipeline(request: _Request) -> Summary:
    with running(request) as run:
        return conclude(_bring_up_to_date(run), request.scenario.currency)


def conclude(summary: Summary, currency: str = DEFAULT_CURRENCY) -> Summary:
    show_table(summary.headline(), summary.headline_title, currency)
    raise_if_failed(summary)
    return summary


def _bring_up_to_date(run: Run) -> Summary:
    source = ingest(run)
    if summary := confirm_up_to_date(run, source):
        return summary
    # A study takes a feed's good days and waits for the others. A sweep is made once, from all.
    source = validate(run, source, may_hold_back=not isinstance(run.request, SweepRequest))
    plan = make_plan(run, source)
    del source  # as large as the series, and no longer needed
    return clear_and_publish(run, plan)


def clear_and_publish(run: Run, plan: Plan) -> Summary:
    with run.stage("clear", "Clearing"):
        for number, batches in enumerate(plan.rounds(run)):
            clearing = clear_batch.map(batches)
            if number == 0:
                register(run, plan)
            keep_as_cleared(run, plan, clearing)
    return publish(run, plan)


@flow(name="carbonclear-validation", persist_result=False)
def validate_study(request: _Request) -> list[Finding]:
    """The quality gate alone. Raises InputError if a finding is an error."""
    with running(RunRequest.model_validate(request)) as run:
        validate(run, ingest(run))
        record_validation(run)
        show_findings(run.record.findings)
        return run.record.findings
