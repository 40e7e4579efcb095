"""The commands of `carbonclear`."""

from typing import Annotated

from typer import Exit, Option, Typer

from carbonclear.cli.bids import bids
from carbonclear.cli.clean import clean
from carbonclear.cli.compare import compare
from carbonclear.cli.explain import explain
from carbonclear.cli.init import init
from carbonclear.cli.query import sql
from carbonclear.cli.ranges import ranges
from carbonclear.cli.reproduce import reproduce
from carbonclear.cli.run import run, validate
from carbonclear.cli.screen import screen
from carbonclear.cli.serve import serve
from carbonclear.cli.statement import statement
from carbonclear.cli.studies import check, report, studies
from carbonclear.cli.sweep import sweep

app = Typer(
    help="Clear electricity markets in which consumers bid a carbon cost beside their price.",
    epilog="Exit status: 0 done, 1 a run or a check failed, 2 bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"carbonclear {version('carbonclear')}")
        raise Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


for command in (
    init,
    run,
    validate,
    sql,
    studies,
    check,
    report,
    explain,
    compare,
    ranges,
    statement,
    bids,
    sweep,
    screen,
    reproduce,
    serve,
    clean,
):
    app.command()(command)
