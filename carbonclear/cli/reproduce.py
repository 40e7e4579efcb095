"""`carbonclear reproduce`."""

from typing import Annotated

from typer import Option

from carbonclear.cli import options
from carbonclear.cli.prefect_session import prefect_session
from carbonclear.cli.terminal import say, show_records, showing_progress, shown
from carbonclear.files import DEFAULT_WAREHOUSE


def reproduce(
    snapshot_draws: Annotated[
        int, Option(min=1, metavar="N", help="Draws of bids behind the snapshot's spreads.")
    ] = 40,
    year_draws: Annotated[
        int, Option(min=1, metavar="N", help="Draws of bids behind the year's. Each clears a year.")
    ] = 8,
    days: Annotated[
        int,
        Option(
            min=1, max=366, metavar="N", help="Clear only the year's first days, for a quick look."
        ),
    ] = 366,
    workers: options.WorkersOption = None,
    replace: options.ReplaceOption = False,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Set the paper's tables and figures beside ours. Takes minutes, and keeps what it cleared."""
    with showing_progress(), prefect_session("carbonclear.flows.reproduce"):
        from carbonclear.flows.reproduce import reproduce_paper
        from carbonclear.paper.request import ReproductionRequest

        request = ReproductionRequest(
            warehouse=warehouse,
            snapshot_draws=snapshot_draws,
            year_draws=year_draws,
            days=days,
            workers=workers,
            replace=replace,
        )
        found = reproduce_paper(request)
    show_records(found.records())
    say()
    say("; ".join(f"{count} {verdict}" for verdict, count in found.counts.items()) + ".", "bold")
    say(f"Draws of bids: {snapshot_draws:,} for the snapshot and {year_draws:,} for the year.")
    say(
        "The RTS-GMLC settings are inferred; the paper's authors have not confirmed them.", "yellow"
    )
    say(f"Report: {shown(request.page)}")
