"""`carbonclear run` and `carbonclear validate`."""

from pathlib import Path
from typing import TYPE_CHECKING

from carbonclear.cli import options
from carbonclear.cli.prefect_session import prefect_session
from carbonclear.cli.terminal import say, show_records, showing_progress, shown
from carbonclear.files import DEFAULT_WAREHOUSE, QUALITY_PAGE, STUDY_PAGE, reports_folder
from carbonclear.findings import Finding

if TYPE_CHECKING:
    from carbonclear.study.summary import RunSummary


def run(
    scenario: options.ScenarioArgument = "year",
    name: options.NameOption = None,
    bids: options.BidsOption = None,
    grid: options.GridOption = None,
    first_day: options.FromOption = None,
    last_day: options.ToOption = None,
    solver: options.SolverOption = options.Solver.ecos,
    workers: options.WorkersOption = None,
    dask: options.DaskOption = None,
    replace: options.ReplaceOption = False,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Ingest, validate, clear, load, check and report. Clears only what is new or changed."""
    from carbonclear.study.request import request_for

    request = request_for(
        scenario,
        name=name,
        bids=bids,
        grid=grid,
        warehouse=warehouse,
        first_day=first_day,
        last_day=last_day,
        solver=solver.value,
        workers=workers,
        dask_address=dask,
        replace=replace,
    )
    violation = None
    with showing_progress(), prefect_session("carbonclear.flows.study"):
        from carbonclear.flows.study import ViolationError, run_study

        try:
            summary = run_study(request)
        except ViolationError as error:
            summary, violation = error.summary, error
    _show_summary(summary)
    if violation:
        raise violation


def validate(
    scenario: options.ScenarioArgument = "year",
    name: options.NameOption = None,
    bids: options.BidsOption = None,
    grid: options.GridOption = None,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Check a scenario's data and write the data-quality report, without clearing."""
    from carbonclear.study.request import request_for

    request = request_for(scenario, name=name, bids=bids, grid=grid, warehouse=warehouse)
    with showing_progress(), prefect_session("carbonclear.flows.study", "carbonclear.quality.gate"):
        from carbonclear.flows.study import validate_study

        findings = validate_study(request)
    warnings = [finding for finding in findings if not finding.passed]
    _show_warnings(warnings)
    say(f"The data is fit to clear: {len(findings) - len(warnings)} expectations hold.", "green")
    _show_file("Quality", reports_folder(request.warehouse, request.study) / QUALITY_PAGE)


def _show_summary(summary: "RunSummary") -> None:
    _show_warnings(summary.warnings)
    resumed = summary.intervals_loaded - summary.intervals_solved
    say(
        f"Study '{summary.study}': {summary.cleared_intervals:,} of {summary.source_intervals:,} "
        f"intervals are stored; this run solved {summary.intervals_solved:,}"
        + (f" and took {resumed:,} from an interrupted run." if resumed else "."),
        "bold",
    )
    say()
    show_records(summary.headline())
    say()
    for cause, intervals in summary.infeasible.items():
        say(f"Infeasible, and left out of the averages: {intervals:,} ({cause}).", "yellow")
    if not summary.violations:
        rows = sum(verdict.rows_checked for verdict in summary.verdicts)
        say(f"All {len(summary.verdicts)} checks pass, on {rows:,} rows.", "green")
    if summary.audited_solves:
        say(f"The audit agrees on {summary.audited_solves} solves with the other solver.", "green")
    _show_file("Warehouse", summary.warehouse)
    _show_file("Report", summary.reports / STUDY_PAGE)
    _show_file("Quality", summary.reports / QUALITY_PAGE)


def _show_warnings(warnings: list[Finding]) -> None:
    for warning in warnings:
        say(f"Warning: {warning.describe(most_samples=1)}", "yellow")


def _show_file(label: str, path: Path) -> None:
    say(f"{label + ':':<11}{shown(path)}")
