"""`carbonclear run` and `carbonclear validate`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from carbonclear.cli import options
from carbonclear.cli.prefect_session import is_warm, prefect_session
from carbonclear.cli.terminal import (
    amounts_in,
    say,
    show_records,
    show_solver_note,
    show_warnings,
    showing_progress,
    shown,
)
from carbonclear.files import DEFAULT_WAREHOUSE, QUALITY_PAGE, STUDY_PAGE, reports_folder

if TYPE_CHECKING:
    from carbonclear.study.request import RunRequest
    from carbonclear.study.summary import RunSummary

_PIPELINE = ("carbonclear.flows.study", "carbonclear.quality.gate")


def run(
    scenario: options.ScenarioArgument = "year",
    name: options.NameOption = None,
    bids: options.BidsOption = None,
    grid: options.GridOption = None,
    first_day: options.FromOption = None,
    last_day: options.ToOption = None,
    solver: options.SolverOption = options.DEFAULT_SOLVER,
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
    show_solver_note(request.solver)
    with showing_progress():
        summary = _bring_up_to_date(request)
    from carbonclear.study.summary import raise_if_failed

    with amounts_in(request.scenario.currency):
        show_warnings(summary.warnings)
        if not summary.only_infeasible:
            _show_summary(summary)
    raise_if_failed(summary)


def _bring_up_to_date(request: "RunRequest") -> "RunSummary":
    # Starting Prefect takes longer than finding that there is nothing to do.
    if request.warehouse.exists() and not os.environ.get("PREFECT_API_URL") and not is_warm():
        from carbonclear.study.pending import confirm_without_prefect

        if summary := confirm_without_prefect(request):
            return summary
    with prefect_session(*_PIPELINE):
        from carbonclear.flows.study import run_study
        from carbonclear.study.summary import ViolationError

        try:
            return run_study(request)
        except ViolationError as error:
            return cast("RunSummary", error.summary)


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
    with showing_progress(), prefect_session(*_PIPELINE):
        from carbonclear.flows.study import validate_study

        findings = validate_study(request)
    findings = [finding for finding in findings if finding.severity != "note"]
    warnings = [finding for finding in findings if not finding.passed]
    with amounts_in(request.scenario.currency):
        show_warnings(warnings)
    say(f"The data is fit to clear: {len(findings) - len(warnings)} expectations hold.", "green")
    _show_file("Quality", reports_folder(request.warehouse, request.study) / QUALITY_PAGE)


def _show_summary(summary: "RunSummary") -> None:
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
    say(summary.effects())
    if any(row["allowance_cost_usd_per_h"] for row in summary.averages):
        say(_allowances(summary.averages))
    if saving := summary.real_saving():
        say(saving)
        say()
    for cause, intervals in summary.infeasible.items():
        say(f"Infeasible, and left out of the averages: {intervals:,} ({cause}).", "yellow")
    for note in filter(None, (summary.advice(), summary.lost_load())):
        say(note, "yellow")
    if losses := summary.losses():
        say(losses)
    if not summary.violations:
        rows = [verdict.rows_checked for verdict in summary.verdicts if verdict.rows_checked]
        say(f"All {len(rows)} checks pass, on {sum(rows):,} rows.", "green")
    if summary.audited_solves:
        say(f"The audit agrees on {summary.audited_solves} solves with the other solver.", "green")
    _show_file("Warehouse", summary.warehouse)
    _show_file("Report", summary.reports / STUDY_PAGE)
    _show_file("Quality", summary.reports / QUALITY_PAGE)


def _allowances(averages: list[dict[str, Any]]) -> str:
    from carbonclear.reporting.words import market_name

    amounts = []
    for market in dict.fromkeys(row["market"] for row in averages):
        years = [row for row in averages if row["market"] == market and row["hours"]]
        usd = sum(row["allowance_cost_usd_per_h"] * row["hours"] for row in years)
        hours = sum(row["hours"] for row in years)
        amounts.append(f"{usd / hours:,.0f} $/h in the {market_name(market).lower()} market")
    return f"Beside that cost, generators pay the carbon price: {', '.join(amounts)}."


def _show_file(label: str, path: Path) -> None:
    say(f"{label + ':':<11}{shown(path)}")
