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
from carbonclear.warehouse.connection import Warehouse, WarehouseBusyError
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
            summary, page = _conclude(warehouse, run, with_page=True)
    except WarehouseBusyError as error:
        raise WarehouseBusyError(
            f"{error}\nThe cleared days are kept: the next run only publishes them."
        ) from error
    Spool(run.work_folder).discard(set(plan.pending))
    return _deliver(run, summary, page)


@pipeline_task
def confirm_up_to_date(run: Run) -> RunSummary:
    with draft(run.request.warehouse) as warehouse:
        summary, page = _conclude(
            warehouse, run, with_page=not (run.reports_folder / STUDY_PAGE).exists()
        )
    return _deliver(run, summary, page)


def _conclude(warehouse: Warehouse, run: Run, *, with_page: bool) -> tuple[RunSummary, str | None]:
    summary = summarise(warehouse, run)
    status = "violations" if summary.violations else "succeeded"
    page = None
    if with_page:
        record_run(warehouse, run.record, status)  # the page shows this run's versions
        with run.stage("report", "Drawing the report"):
            page = render_study_report(warehouse, run.request.study)
    record_run(warehouse, run.record, status)
    return summary, page


def _deliver(run: Run, summary: RunSummary, page: str | None) -> RunSummary:
    if page is not None:
        write_text(run.reports_folder / STUDY_PAGE, page)
    get_run_logger().info(
        "Published %d intervals to %s", summary.intervals_loaded, summary.warehouse
    )
    return summary
