"""Tasks that load, check and report, in a draft that then replaces the warehouse."""

import polars as pl
from prefect import get_run_logger

from carbonclear.files import STUDY_PAGE, write_text
from carbonclear.reporting.study.page import render_study_report
from carbonclear.sources.source import Source
from carbonclear.study.pending import confirm_if_up_to_date
from carbonclear.study.plan import Plan
from carbonclear.study.publish import load, publishing
from carbonclear.study.run import Run
from carbonclear.study.summary import RunSummary, summarise
from carbonclear.tasks.policy import pipeline_task
from carbonclear.warehouse.checks import check_and_record
from carbonclear.warehouse.runs import record_run


@pipeline_task
def publish(run: Run, plan: Plan, opinions: pl.DataFrame | None) -> RunSummary:
    """One task, because a retry has to start from a fresh draft."""
    with publishing(run, plan.pending) as warehouse:
        with run.stage("load", "Loading the results"):
            load(warehouse, run, plan, opinions)
        with run.stage("check", "Checking the market's properties"):
            check_and_record(warehouse, run.request.study, plan.pending)
        summary = summarise(warehouse, run)
        record_run(warehouse, run.record, summary.status)  # the page shows this run too
        with run.stage("report", "Drawing the report"):
            page = render_study_report(warehouse, run.request.study)
        record_run(warehouse, run.record, summary.status)
        # A kill just after the swap must not leave the old page beside the new results.
        (run.reports_folder / STUDY_PAGE).unlink(missing_ok=True)
    write_text(run.reports_folder / STUDY_PAGE, page)
    get_run_logger().info("Published %d intervals", summary.intervals_loaded)
    return summary


@pipeline_task
def confirm_up_to_date(run: Run, source: Source) -> RunSummary | None:
    if summary := confirm_if_up_to_date(run, source):
        get_run_logger().info("Nothing is new or changed")
    return summary
