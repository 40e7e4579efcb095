"""`carbonclear reproduce`."""

import textwrap
from typing import Annotated

from typer import Option

from carbonclear.cli import options
from carbonclear.cli.prefect_session import prefect_session
from carbonclear.cli.terminal import say, show_wrapped, showing_progress, shown
from carbonclear.files import DEFAULT_WAREHOUSE

_WIDTH = 100
_SHORT = {
    "within the optimal range": "in optimal range",
    "within the spread over bid draws": "in spread",
}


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
        from carbonclear.paper.reproduction import COMPOUNDING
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
    for title, rows in (found.tables | {COMPOUNDING: found.compounded}).items():
        say(textwrap.fill(title, _WIDTH), "bold")
        show_wrapped(
            [row.record() | {"Verdict": _SHORT.get(row.verdict, row.verdict)} for row in rows],
            _WIDTH,
        )
        say()
    counts = "; ".join(f"{count} {verdict}" for verdict, count in found.counts.items())
    say(textwrap.fill(f"{counts}.", _WIDTH), "bold")
    say(f"Draws of bids: {snapshot_draws:,} for the snapshot and {year_draws:,} for the year.")
    say(
        "The RTS-GMLC settings are inferred; the paper's authors have not confirmed them.", "yellow"
    )
    say(f"Report: {shown(request.page)}")
