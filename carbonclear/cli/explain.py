"""`carbonclear explain`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from carbonclear.cli import options
from carbonclear.cli.prefect_session import prefect_session
from carbonclear.cli.terminal import say, show_records, show_solver_note, showing_progress, shown
from carbonclear.errors import InputError
from carbonclear.files import DEFAULT_WAREHOUSE, STUDY_PAGE

if TYPE_CHECKING:
    from carbonclear.explanation.summary import ExplanationSummary


def explain(
    study: options.StudyArgument = None,
    days: Annotated[
        int | None, Option(metavar="N", help="Days to clear again, evenly spread. Default: 36.")
    ] = None,
    all_days: Annotated[
        bool, Option("--all-days", help="Clear every day again, for no sampling error.")
    ] = False,
    solver: Annotated[
        options.Solver | None, Option(help="Default: the one that cleared the study.")
    ] = None,
    workers: options.WorkersOption = None,
    dask: options.DaskOption = None,
    replace: options.ReplaceOption = False,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Clear a stored study again to find what causes its saving, and add that to its report."""
    if all_days and days is not None:
        raise InputError("--days and --all-days contradict each other. Give one of them.")
    from carbonclear.explanation.request import DEFAULT_DAYS, explanation_request_for

    request = explanation_request_for(
        study,
        sample_days=None if all_days else DEFAULT_DAYS if days is None else days,
        warehouse=warehouse,
        solver=solver.value if solver else None,
        workers=workers,
        dask_address=dask,
        replace=replace,
    )
    show_solver_note(request.solver)
    if request.sample_days is None and not all_days:
        from carbonclear.reporting.explanation import NO_SAMPLE

        say(f"{NO_SAMPLE} All of them are used.", "yellow")
    with showing_progress(), prefect_session("carbonclear.flows.explanation"):
        from carbonclear.flows.explanation import run_explanation
        from carbonclear.study.summary import ViolationError, raise_if_failed

        try:
            summary = run_explanation(request)
        except ViolationError as error:
            summary = error.summary
    _show_summary(summary)
    raise_if_failed(summary)


def _show_summary(summary: "ExplanationSummary") -> None:
    found = summary.explanation
    for warning in found.warnings():
        say(f"Warning: {warning}", "yellow")
    if summary.was_stored:
        say(f"Study '{summary.study}' was already explained; --replace does it anew.", "bold")
    else:
        say(f"Study '{summary.study}' is explained.", "bold")
    say(found.coverage())
    for title, table in {
        "Change in emissions from the standard market:": found.causes_table(),
        "What each extension adds to the real saving:": found.extensions_table(),
        "The saving if the same share of every load bid a carbon cost:": found.curve_table(),
    }.items():
        if table:
            say(f"\n{title}")
            show_records(table)
    for note in found.shifting_against_demand():
        say(f"\n{note}")
    say()
    if not summary.failed_checks:
        say(f"Every variant passes the checks, on {found.state['rows_checked']:,} rows.", "green")
    if solves := found.state["audited_solves"]:
        say(f"The audit agrees on {solves:,} solves with the other solver.", "green")
    say(f"Warehouse: {shown(summary.warehouse)}")
    say(f"Report:    {shown(summary.reports / STUDY_PAGE)}")
