"""Tasks that read, validate and stage a scenario's data."""

from prefect import get_run_logger

from carbonclear.errors import InputError
from carbonclear.sources.read import read_source
from carbonclear.sources.source import Source
from carbonclear.study import publish
from carbonclear.study.plan import Plan, make_plan
from carbonclear.study.run import Run
from carbonclear.study.validation import note_unreadable, pass_gate
from carbonclear.tasks.policy import pipeline_task
from carbonclear.warehouse.draft import draft
from carbonclear.warehouse.runs import record_run


@pipeline_task
def ingest(run: Run) -> Source:
    with run.stage("ingest", "Reading the source"):
        try:
            source = read_source(run.request.scenario)
        except InputError as error:
            note_unreadable(run, error)
            raise
    get_run_logger().info("Read %d files", len(source.files))
    return source


@pipeline_task
def validate(run: Run, source: Source) -> None:
    with run.stage("validate", "Validating the data"):
        pass_gate(run, source)
    for finding in run.record.findings:
        if not finding.passed:
            get_run_logger().warning(finding.describe())


@pipeline_task
def record_validation(run: Run) -> None:
    with draft(run.request.warehouse) as warehouse:
        record_run(warehouse, run.record, "validated")


@pipeline_task
def stage(run: Run, source: Source) -> Plan:
    with run.stage("stage", "Staging the inputs"):
        plan = make_plan(run, source)
        publish.register(run, plan)
    get_run_logger().info(
        "%d days to publish, %d batches to clear", len(plan.pending), len(plan.batches)
    )
    return plan
