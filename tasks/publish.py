"""Tasks that load, check and report, in a draft that then replaces the warehouse."""

import polars as pl
from prefect import get_run_logger

from carbonclear.files import STUDY_PAGE, write_text
from carbonclear.reporting.study_page import render_study_report
from carbonclear.study import publish as steps
from carbonclear.study.plan import Plan
from carbonclear.study.request import Run
from carbonclear.study.spool import Spool
from carbonclear.study.summary import RunSummary, summarise
from carbonclear.tasks.policy import pipeline_task
from carbonclear.warehouse.checks import check_and_record
from carbonclear.warehouse.connection import WarehouseBusyError
from carbonclear.warehouse.draft import draft
from carbonclear.warehouse.runs import record_run


@pipeline_task
def publish(run: Run, plan: Plan, opinions: pl.DataFrame | None) -> RunSummary:
    """One task, because a retry has to start from a fresh draft."""
    try:
        with draft(run.request.warehouse) as warehouse:
            with run.stage("load", "Loading the results"):
                steps.load(warehouse, run, plan, opinions)
            with run.stage("check", "Checking the market's properties"):
                check_and_record(warehouse, run.request.study, plan.pending)
            summary = summarise(warehouse, run)
            record_run(warehouse, run.record, summary.status)  # the page shows this run too
            with run.stage("report", "Drawing the report"):
                page = render_study_report(warehouse, run.request.study)
            record_run(warehouse, run.record, summary.status)
            # A kill just after the swap must not leave the old page beside the new results.
            (run.reports_folder / STUDY_PAGE).unlink(missing_ok=True)
    except WarehouseBusyError as error:
        raise WarehouseBusyError(
            f"{error}\nThe cleared days are kept: the next run only publishes them."
        ) from error
    Spool(run.work_folder).discard(set(plan.pending))
    write_text(run.reports_folder / STUDY_PAGE, page)
    get_run_logger().info("Published %d intervals", summary.intervals_loaded)
    return summary


@pipeline_task
def confirm_up_to_date(run: Run) -> RunSummary:
    with draft(run.request.warehouse) as warehouse:
        summary = summarise(warehouse, run)
        record_run(warehouse, run.record, summary.status)
    get_run_logger().info("Nothing is new or changed")
    return summary
