"""`carbonclear sweep`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from carbonclear.cli import options
from carbonclear.cli.deleting import remove_folders
from carbonclear.cli.prefect_session import prefect_session
from carbonclear.cli.terminal import (
    amounts_in,
    say,
    show_page_records,
    show_records,
    show_warnings,
    showing_progress,
    shown,
)
from carbonclear.files import (
    DEFAULT_WAREHOUSE,
    SWEEP_PAGE,
    study_lock,
    study_work_folder,
)

if TYPE_CHECKING:
    from carbonclear.sweep.summary import SweepSummary


def sweep(
    scenario: options.ScenarioArgument = "year",
    draws: Annotated[
        int | None, Option(metavar="N", help="Draws of bids, from the scenario's seed upward.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=V1,V2", help="Values of a scenario key. Repeat it for a grid."),
    ] = None,
    name: Annotated[
        str | None, Option(metavar="SWEEP", help="Default: the scenario's name with -sweep.")
    ] = None,
    first_day: options.FromOption = None,
    last_day: options.ToOption = None,
    solver: Annotated[
        options.Solver | None,
        Option(help="Default: HiGHS, but that of 'run' with losses or AC flow."),
    ] = None,
    workers: options.WorkersOption = None,
    dask: options.DaskOption = None,
    replace: options.ReplaceOption = False,
    detail: Annotated[
        bool, Option("--detail", help="Also store each member as a study, SWEEP/1 and so on.")
    ] = False,
    list_sweeps: Annotated[bool, Option("--list", help="Only list the stored sweeps.")] = False,
    delete: Annotated[
        str | None, Option(metavar="SWEEP", help="Only delete this sweep, with its detail.")
    ] = None,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Clear a scenario for many draws of bids or many values. Clears only what is missing."""
    if delete is not None:
        return _delete(warehouse, delete)
    if list_sweeps:
        return _list(warehouse)
    from carbonclear.sweep.request import parse_vary, sweep_request_for

    request = sweep_request_for(
        scenario,
        name=name,
        draws=draws,
        vary=parse_vary(vary or []),
        detail=detail,
        warehouse=warehouse,
        first_day=first_day,
        last_day=last_day,
        solver=solver.value if solver else None,
        workers=workers,
        dask_address=dask,
        replace=replace,
    )
    violation = None
    with showing_progress(), prefect_session("carbonclear.flows.sweep", "carbonclear.quality.gate"):
        from carbonclear.flows.sweep import run_sweep
        from carbonclear.study.summary import ViolationError

        try:
            summary = run_sweep(request)
        except ViolationError as error:
            summary, violation = error.summary, error
    with amounts_in(request.scenario.currency):
        show_warnings(summary.warnings)
        if not summary.only_infeasible:
            _show_summary(summary)
    if violation:
        raise violation
    return None


def _show_summary(summary: "SweepSummary") -> None:
    from carbonclear.reporting.savings import OWN_BID_BASIS
    from carbonclear.reporting.sweep.savings import savings_caption, savings_records

    state, resumed = summary.state, summary.clearings_resumed
    say(
        f"Sweep '{summary.sweep}': {state['members']:,} members with {state['clearings']:,} "
        f"distinct markets are stored; this run cleared {summary.clearings_made:,}"
        + (f" and took {resumed:,} from an interrupted run." if resumed else "."),
        "bold",
    )
    if summary.spreads:
        say("\nChange in emissions from the standard market:")
        show_records(summary.headline())
    if summary.savings:
        say("\nWhat the bids save:")
        show_page_records(savings_records(summary.savings))
        say(savings_caption(summary.savings))
    if summary.own_bids:
        say("\nThe consumer whose bid is swept, in the carbon-aware market:")
        show_records(summary.own_bid_records())
        say(OWN_BID_BASIS)
    say()
    for row in summary.taxes:
        tax = f"{row['median']:,.2f} $/t" if math.isfinite(row["median"]) else "above all cleared"
        say(
            f"The tax with the same emissions{' at ' if row['point'] else ''}{row['point']}: {tax}"
            + (f" (median of {row['draws']:,} draws)." if row["draws"] > 1 else ".")
        )
    if members := summary.members_with_infeasible_intervals:
        say(f"{members:,} members have infeasible intervals, left out of their averages.", "yellow")
    if not summary.failed_checks:
        say(f"Every member passes the checks, on {state['rows_checked']:,} rows.", "green")
    say(f"The audit agrees on {state['audited_solves']:,} solves with the other solver.", "green")
    say(f"Warehouse: {shown(summary.warehouse)}")
    say(f"Report:    {shown(summary.reports / SWEEP_PAGE)}")


def _list(warehouse: Path) -> None:
    from carbonclear.warehouse.draft import open_up_to_date

    rows = []
    if warehouse.exists():
        with open_up_to_date(warehouse) as opened:
            rows = opened.rows("FROM analytics.sweeps ORDER BY sweep")
    if not rows:
        return say(f"No sweeps in {warehouse} yet. Make one with 'carbonclear sweep --draws 10'.")
    return show_records(
        [
            {
                "Sweep": row["sweep"],
                "Members": f"{row['members']:,}",
                "Draws": f"{row['draws']:,}",
                "Varies": ", ".join(row["swept_keys"]),
                "Days": f"{row['first_day']} to {row['last_day']}",
                "Violations": f"{row['violations']:,}",
            }
            for row in rows
        ]
    )


def _delete(warehouse: Path, name: str) -> None:
    from carbonclear.warehouse.draft import draft, open_up_to_date
    from carbonclear.warehouse.studies import read_study
    from carbonclear.warehouse.sweeps import delete_sweep, read_sweep, require_sweep

    def is_stored() -> bool:
        with open_up_to_date(warehouse) as opened:
            return bool(read_sweep(opened, name) or read_study(opened, name))

    if study_work_folder(warehouse, name).exists() and not (warehouse.exists() and is_stored()):
        with showing_progress(), study_lock(warehouse, name):
            remove_folders(warehouse, [name], f"The warehouse holds nothing of '{name}'.")
        return say(f"Deleted the unpublished work of '{name}'.")
    with open_up_to_date(warehouse) as opened:
        require_sweep(opened, name)
    with showing_progress(), study_lock(warehouse, name):
        with draft(warehouse) as opened:
            studies = delete_sweep(opened, name, keep_history=False)
        remove_folders(warehouse, studies, f"The sweep '{name}' is no longer in the warehouse.")
    return say(f"Deleted the sweep '{name}'.")
