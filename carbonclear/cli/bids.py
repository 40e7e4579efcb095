"""`carbonclear bids`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from carbonclear.cli import options
from carbonclear.cli.terminal import say
from carbonclear.errors import InputError


def bids(
    scenario: options.ScenarioArgument = "year",
    output: Annotated[
        Path, Option(metavar="FILE", help="The file to write.", callback=options.from_home)
    ] = Path("bids.csv"),
    grid: options.GridOption = None,
) -> None:
    """Write a scenario's current bids as a file to edit and give to `run --bids`."""
    from carbonclear.study.request import request_for
    from carbonclear.study.template import write_template

    if output.is_file():
        raise InputError(f"{output} exists and may hold your edits. Name another with --output.")
    write_template(request_for(scenario, grid=grid).scenario, output)
    say(f"Wrote {output}. Edit it, then give it to 'carbonclear run' with --bids.")
