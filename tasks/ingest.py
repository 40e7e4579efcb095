"""Tasks that read and validate a scenario's data, and plan the work."""

from prefect import get_run_logger

from carbonclear.errors import InputError
from carbonclear.explanation.plan import plan_explanation
from carbonclear.explanation.request import ExplanationRequest
from carbonclear.sources.read import read_source
from carbonclear.sources.source import Source
from carbonclear.study.plan import Plan
from carbonclear.study.rolling import plan_days
from carbonclear.study.run import Run
from carbonclear.study.validation import note_unreadable, pass_gate
from carbonclear.sweep.plan import plan_sweep
from carbonclear.sweep.request import SweepRequest
from carbonclear.tasks.policy import pipeline_task
from carbonclear.warehouse.draft import draft
from carbonclear.warehouse.runs import record_run


@pipeline_task
def ingest(run: Run) -> Source:
    with run.stage("ingest", "Reading the source"):
        try:
            source = read_source(run.request.scenario, run.feeds_folder)
        except InputError as error:
            note_unreadable(run, error)
            raise
    get_run_logger().info("Read %d files", len(source.files))
    return source


@pipeline_task
def validate(run: Run, source: Source, *, may_hold_back: bool = False) -> Source:
    with run.stage("validate", "Validating the data"):
        source = pass_gate(run, source, may_hold_back=may_hold_back)
    for finding in run.record.findings:
        if not finding.passed:
            get_run_logger().warning(finding.describe())
    return source


@pipeline_task
def record_validation(run: Run) -> None:
    run.record.solver = None
    with draft(run.request.warehouse) as warehouse:
        record_run(warehouse, run.record, "validated")


@pipeline_task
def make_plan(run: Run, source: Source) -> Plan:
    request = run.request
    with run.stage("stage", "Staging the inputs"):
        plan = (
            plan_sweep(run, request, source)
            if isinstance(request, SweepRequest)
            else plan_days(run, source)
        )
    get_run_logger().info("%d intervals to clear", plan.intervals_to_solve)
    return plan


@pipeline_task
def make_explanation_plan(run: Run, request: ExplanationRequest) -> Plan:
    with run.stage("stage", "Reading the study"):
        plan = plan_explanation(run, request)
    get_run_logger().info("%d intervals to clear", plan.intervals_to_solve)
    return plan
