"""`carbonclear ranges`."""

from datetime import datetime
from typing import Annotated

from typer import Option

from carbonclear.cli import options
from carbonclear.cli.terminal import say, show_table
from carbonclear.files import DEFAULT_WAREHOUSE

_FIRM_WITHIN = 1e-4


def ranges(
    study: options.StudyArgument = None,
    at: Annotated[
        datetime | None,
        Option(
            formats=["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d"],
            metavar="TIME",
            help="The interval's start, such as '2020-07-01 18:00'. A snapshot needs none.",
        ),
    ] = None,
    market: Annotated[str, Option(help="A market of the study.")] = "carbon_aware",
    show_all: Annotated[bool, Option("--all", help="List the unique values too.")] = False,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Show how far each result of one interval can move among equally good optima."""
    from carbonclear.study.ranges import stored_ranges

    found = stored_ranges(warehouse, study, at, market)
    everything: list[tuple[str, str, float, float]] = [("emissions_t", "", *found.emissions_t)] + [
        (quantity, participant, low, high)
        for quantity, by_participant in vars(found).items()
        if isinstance(by_participant, dict)
        for participant, (low, high) in by_participant.items()
    ]
    loose = [row for row in everything if row[3] - row[2] > _FIRM_WITHIN]
    if rows := everything if show_all else loose:
        show_table(
            ["Quantity", "Participant", "Lowest", "Highest"],
            [(quantity, name, f"{low:,.4f}", f"{high:,.4f}") for quantity, name, low, high in rows],
        )
    say(f"{len(everything) - len(loose)} of {len(everything)} values are the same in all optima.")
